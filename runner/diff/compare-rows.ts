import { closeEnough } from '../core/compare.ts';
import type { Cell, Column, Table } from '../core/table.ts';
import { type Entry, groupByKey } from './grouping.ts';

/** A value in a form that does not depend on its engine. Only what is compared with a tolerance is a number. */
type Value = string | number | null;
type Values = readonly Value[];

/** A column that both sides have. */
export interface Pair {
  readonly left: Column;
  readonly right: Column;
}

export interface Comparison {
  readonly columns: readonly Pair[];
  /** Positions in `columns`. Without a key, rows are matched whole. */
  readonly key: readonly number[];
  readonly tolerance: number;
  /** Their rows have the `columns`, in order. */
  readonly sides: readonly [AsyncIterable<Table>, AsyncIterable<Table>];
}

export type Difference =
  | { readonly kind: 'alone'; readonly side: 0 | 1; readonly row: Values }
  | { readonly kind: 'changed'; readonly left: Values; readonly right: Values; readonly columns: readonly number[] };

const NUMERIC: readonly Column['kind'][] = ['float', 'decimal', 'integer', 'boolean'];

function isApproximate({ left, right }: Pair): boolean {
  const kinds = [left.kind, right.kind];
  return kinds.includes('float') && kinds.every((kind) => NUMERIC.includes(kind));
}

/** Without the spaces between tokens, which engines print differently. */
function compactJson(text: string): string {
  return text.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
}

function normalizer(pair: Pair): (cell: Exclude<Cell, null>) => Value {
  const kinds = [pair.left.kind, pair.right.kind];
  // JSON has no NaN or Infinity, so those stay text.
  if (isApproximate(pair)) return (cell) => (Number.isFinite(Number(cell)) ? Number(cell) : String(cell));
  if (kinds.includes('json')) return (cell) => compactJson(String(cell));
  if (kinds.every((kind) => kind === 'boolean') || !kinds.every((kind) => NUMERIC.includes(kind))) return String;
  return (cell) => (typeof cell === 'boolean' ? String(Number(cell)) : String(cell).replace(/\.0*$|(\.\d*?)0+$/, '$1'));
}

/** Takes away the rows that have an equal on the other side. Sorting by `floats` keeps the search short. */
function withoutEquals(left: Values[], right: Values[], floats: readonly number[], tolerance: number): Values[][] {
  const isSame = (a: Values, b: Values, index: number): boolean => closeEnough(a[index], b[index], tolerance);
  const rank = (value: Value | undefined): number => (typeof value === 'number' ? value : -Number.MAX_VALUE);
  const order = (a: Values, b: Values): number =>
    floats.reduce((found, index) => found || rank(a[index]) - rank(b[index]), 0);
  const [first = -1] = floats;
  const spare: (Values | undefined)[] = right.sort(order);
  let start = 0;
  const alone = left.sort(order).filter((row) => {
    for (let at = start; at < spare.length; at++) {
      const other = spare[at];
      const isNear = !!other && (isSame(row, other, first) || rank(other[first]) === rank(row[first]));
      if (other && !isNear && rank(other[first]) > rank(row[first])) break;
      if (!isNear && at === start) start++;
      if (!other || !isNear || !row.every((_, index) => isSame(row, other, index))) continue;
      spare[at] = undefined;
      return false;
    }
    return true;
  });
  return [alone, spare.filter((row) => row !== undefined)];
}

/** Reports each row that has no equal on the other side, and gives the number of rows on the first. */
export async function compareRows(comparison: Comparison, report: (difference: Difference) => void): Promise<number> {
  const { columns, key, tolerance, sides } = comparison;
  const all = [...columns.keys()];
  const floats = all.filter((index) => isApproximate(columns[index] as Pair));
  const exact = (key.length > 0 ? key : all).filter((index) => !floats.includes(index));
  const normalizers = columns.map(normalizer);
  let count = 0;

  async function* entries(): AsyncIterable<Entry[]> {
    for (const [side, pieces] of sides.entries()) {
      for await (const { rows } of pieces) {
        if (side === 0) count += rows.length;
        yield rows.map((row) => {
          const values = normalizers.map((normalize, index) =>
            row[index] === null ? null : normalize(row[index] ?? ''),
          );
          return [JSON.stringify(exact.map((index) => values[index])), side + JSON.stringify(values)];
        });
      }
    }
  }

  for await (const group of groupByKey(entries())) {
    const rowsOf = (side: string): Values[] =>
      group.filter((text) => text.startsWith(side)).map((text) => JSON.parse(text.slice(1)));
    const [lefts = [], rights = []] = withoutEquals(rowsOf('0'), rowsOf('1'), floats, tolerance);
    const [[left], [right]] = [lefts, rights];
    if (left && right && key.length > 0 && lefts.length + rights.length === 2) {
      const changed = all.filter((index) => !closeEnough(left[index], right[index], tolerance));
      report({ kind: 'changed', left, right, columns: changed });
      continue;
    }
    for (const row of lefts) report({ kind: 'alone', side: 0, row });
    for (const row of rights) report({ kind: 'alone', side: 1, row });
  }
  return count;
}
