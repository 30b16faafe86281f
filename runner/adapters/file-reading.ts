import type { RelationName } from '../core/relation.ts';

/** Files of one shape, for a warehouse that reads files itself. */
export interface FileRequest {
  readonly files: readonly {
    readonly part: number;
    /** Relative to `data_dir`, absolute, or a URL. */
    readonly path: string;
    readonly size: number;
    /** After gzip is undone. */
    readonly contentSize: number;
  }[];
  /** Absent for Parquet. */
  readonly text?: TextShape | undefined;
  /** The types of the columns to fill, under DuckDB's names. */
  readonly types: readonly string[];
  /** For each column, the index of the field that fills it. Undefined if these fields need more care than that. */
  match(fields: readonly string[]): readonly (number | undefined)[] | undefined;
  readonly nullValues: readonly string[];
  /** Of timestamps that name none. */
  readonly timezone: string;
}

export interface TextShape {
  readonly fields: readonly string[];
  /** The pattern of each record's line, over its UTF-8 read as Latin-1. */
  readonly line: string;
  /** Absent for JSON Lines. */
  readonly csv?: { readonly header: string; readonly delimiter: string } | undefined;
}

export interface FilesRead {
  /** A staged table with `part`, `position` and the values `c0`, `c1` ... Only clean files' rows in it are right. */
  readonly table: RelationName;
  /** By part, the files in which every record was plain. `positions` counts a header too. */
  readonly clean: ReadonlyMap<number, { readonly positions: number; readonly hasLastLineEnd: boolean }>;
}

export interface FileReader {
  canReach(path: string): boolean;
  /** Undefined if the files' fields do not suit the columns. */
  read(request: FileRequest): Promise<FilesRead | undefined>;
  /** Appends the result of a query, inside the open transaction. */
  insert(relation: RelationName, columns: readonly string[], sql: string): Promise<void>;
}
