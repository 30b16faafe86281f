import { expect } from 'vitest';

type Row = Record<string, unknown>;

/** One form for what engines give in several: MySQL has numbers for booleans, and sums of integers are decimals. */
function plain(value: unknown) {
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** `actual`, or `expected` where the two are the same number within the tolerance, so that a diff shows only faults. */
export function snapped(actual: unknown, expected: unknown, tolerance = 1e-9) {
  const [left, right] = [plain(actual), plain(expected)];
  const isClose =
    typeof left === 'number' &&
    typeof right === 'number' &&
    Math.abs(left - right) <= tolerance * Math.max(1, Math.abs(right));
  return isClose || left === right ? expected : actual;
}

/** Expects the same rows in any order, matched by `key`, in the columns that `expected` has. */
export function expectCloseRows(actual: Row[], expected: Row[], key: string[], tolerance = 1e-9) {
  const keyOf = (row: Row) => key.map((name) => String(plain(row[name]))).join('|');
  const found = new Map(actual.map((row) => [keyOf(row), row]));
  expect(actual.map(keyOf).sort()).toEqual(expected.map(keyOf).sort());
  for (const row of expected) {
    const other = found.get(keyOf(row)) ?? {};
    const cells = Object.entries(row).map(([name, value]) => [name, snapped(other[name], value, tolerance)]);
    expect(Object.fromEntries(cells)).toEqual(row);
  }
}
