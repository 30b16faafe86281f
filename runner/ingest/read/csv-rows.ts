import { bareName } from '../columns/names.ts';
import { type Punctuation, readRecord } from './csv-quotes.ts';

export interface Row {
  readonly cells: readonly string[];
  readonly text: string;
  readonly line: number;
  readonly lastLine: number;
  readonly filled: number;
}

const SAMPLE_ROWS = 200;
export const COMMENT = /^(#|\/\/)/;
const NUMBER = /^[-+]?[\d.,]*\d$/;
const MEASUREMENT = /^[-+]?\d*[.,]\d+$|^\d{1,4}[-/.]\d\d?[-/.]\d{2,4}[ T]\d\d?:\d\d/;
const DATE = /^\d{1,4}[-/.]\d\d?[-/.]\d{2,4}$/;

export function sampleRows(text: string, punctuation: Punctuation, skip: number, comment: string | undefined): Row[] {
  const rows: Row[] = [];
  for (let at = 0, line = 1; at < text.length && rows.length < SAMPLE_ROWS; ) {
    const isSkipped = line <= skip || (comment !== undefined && text.startsWith(comment, at));
    const [cells, next] = readRecord(text, at, isSkipped ? { ...punctuation, quote: '' } : punctuation);
    const own = text.slice(at, next - 1);
    const lastLine = line + own.split('\n').length - 1;
    const filled = cells.filter((cell) => cell.trim() !== '').length;
    if (filled > 0 && !isSkipped) rows.push({ cells, text: own, line, lastLine, filled });
    at = next;
    line = lastLine + 1;
  }
  return rows;
}

function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0])[0];
}

/** Years and dates make fine column names beside a label, but a measurement does not. */
export function looksLikeData({ cells }: Row): boolean {
  const values = cells.map((cell) => cell.trim()).filter(Boolean);
  const isFigure = (value: string): boolean => NUMBER.test(value) || DATE.test(value);
  return DATE.test(values[0] ?? '') || values.every(isFigure) || values.some((value) => MEASUREMENT.test(value));
}

export function matches(row: Row | undefined, names: ReadonlySet<string>): number {
  return names.size === 0 ? 0 : (row?.cells.filter((cell) => names.has(bareName(cell.trim()))).length ?? 0);
}

/** The first row of the table: its header, or its first record if it has none. */
export function findTop(rows: readonly Row[], names: ReadonlySet<string>): number {
  const known = rows.map((row) => matches(row, names));
  const best = Math.max(0, ...known);
  if (best >= 2) return known.indexOf(best);
  const body = rows.filter(({ text }) => !COMMENT.test(text));
  const width = commonest(body.map(({ cells }) => cells.length));
  const filled = commonest(body.filter(({ cells }) => cells.length === width).map((row) => row.filled));
  const isFull = (row: Row): boolean => row.filled >= Math.min(filled, Math.max(2, filled - 1, 0));
  const isLabels = (row: Row): boolean => !row.cells.some((cell) => /^\s*[-+]?\d/.test(cell));
  const top = rows.findIndex((row, index) => {
    const [next, third] = [rows[index + 1], rows[index + 2]];
    if (row.cells.length < width - 1 || !isFull(row)) return false;
    if (!next || !isFull(next) || !isLabels(next)) return true;
    // A title or a comment can happen to have as many cells as the header under it.
    const isSetApart = next.line > row.lastLine + 1 && (!third || third.line === next.lastLine + 1);
    const isNarrower = row.cells.length < width && next.cells.length === width && next.filled === width;
    const isComment = COMMENT.test(row.text) && (/^(#|\/\/) *[^,;|\t]* /.test(row.text) || !isLabels(row));
    return !(isComment || isNarrower || (isSetApart && (!third || !isLabels(third) || width === 1)));
  });
  const [above, first] = [rows[top - 1], rows[top]];
  // A table with an index has no name for its first column.
  const isIndexed = above?.cells[0] === '' && above.filled === width - 1;
  // Where every record has too many fields, the header is the narrow line above them.
  return first && above && looksLikeData(first) && (above.filled > 1 || isIndexed) && isLabels(above)
    ? top - 1
    : Math.max(top, 0);
}
