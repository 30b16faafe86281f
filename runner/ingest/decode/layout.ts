import type { Column } from '../../core/table.ts';

export interface CsvLayout {
  readonly kind: 'csv';
  readonly delimiter: string;
  /** Empty when nothing is quoted. */
  readonly quote: string;
  readonly fields: readonly string[];
  /** Records may have this many fields, if those without a name are empty. */
  readonly mostFields: number;
  /** Its text. A logger that restarts writes it again. */
  readonly header?: string | undefined;
  /** There is no header, but a line that only names the fields is not a record. */
  readonly skipsNames?: boolean;
  /** Spaces around the delimiters are not part of the values. */
  readonly isPadded?: boolean;
  readonly comment?: string | undefined;
  /** Otherwise a line that starts like a comment is still a record if it has the right fields. */
  readonly isCommentCertain?: boolean;
  /** The cells of a workbook, whose numbers have a decimal point in every country. */
  readonly isSheet?: boolean;
}

/** How a record divides into fields. */
export type Layout =
  CsvLayout | { readonly kind: 'json' } | { readonly kind: 'parquet'; readonly columns: readonly Column[] };

/** Records of one layout. */
export interface RecordSet {
  readonly layout: Layout;
  /**
   * A query with the columns `part`, `position`, `is_tail`, `problem` and `text`; for Parquet also `p0`, `p1` ...; and
   * any that are carried through.
   */
  readonly sql: string;
  /** A part is what is judged as a whole, and read by one convention: a file, or a batch of messages. */
  readonly parts: readonly number[];
  readonly bytes: number;
}

/** A named value of each record. */
export interface Field {
  readonly name: string;
  /** SQL for the value as text. */
  readonly text: string;
  /** SQL for the value as JSON. */
  readonly json: string;
  /** The value as it is stored, in formats that have types. */
  readonly typed?: { readonly sql: string; readonly type: string } | undefined;
  /** SQL for the value's JSON type. */
  readonly jsonType?: string | undefined;
}

/** Records split into fields. */
export interface SplitRecords {
  /** The records that are not blank, with `reason` for those that must be rejected, and what the fields refer to. */
  readonly sql: string;
  readonly fields: readonly Field[];
  /** SQL for a JSON object of the members that are not among `fields`, or NULL. */
  readonly others?: string;
}
