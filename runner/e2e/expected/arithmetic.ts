import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

// The files of this folder compute the marts from the input files in plain JavaScript, sharing nothing with the SQL.

export type Row = Record<string, unknown>;
export type Marts = Record<string, { key: string[]; rows: Row[] }>;
type Values = (number | null | undefined)[];

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

/** The lines of the files whose path starts with `prefix`, in the order of their arrival. */
export function readLines(dataDir: string, prefix: string) {
  return readdirSync(dataDir, { recursive: true, encoding: 'utf8' })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => name.startsWith(prefix) && /\.\w+$/.test(name))
    .sort()
    .flatMap((name) => readFileSync(join(dataDir, name), 'utf8').trim().split('\n'));
}

/** Adds `ms`, and `timestamp` and `date` as results hold them. */
export function timed(record: Row): Row {
  const text = String(record.timestamp).replace(' ', 'T');
  const ms = Date.parse(/Z$|[+-]\d\d:\d\d$/.test(text) ? text : `${text}Z`);
  if (Number.isNaN(ms)) return { ...record, timestamp: null };
  const fraction = (/\.(\d+)/.exec(text)?.[1] ?? '').padEnd(6, '0');
  return { ...record, ms, timestamp: `${stamp(ms).slice(0, 20)}${fraction}Z`, date: stamp(ms).slice(0, 10) };
}

export const readRecords = (dataDir: string, prefix: string) =>
  readLines(dataDir, prefix).map((line) => timed(JSON.parse(line)));

export const stamp = (ms: number) => new Date(ms).toISOString().replace('Z', '000Z');

export function groups(rows: Row[], key: string[]) {
  const found = new Map<string, Row[]>();
  for (const row of rows) {
    const id = key.map((name) => row[name]).join('|');
    found.get(id)?.push(row) ?? found.set(id, [row]);
  }
  return [...found.values()];
}

/** The last row with each key, of those that have all its parts, in order of time. */
export const lastOfEach = (rows: Row[], key: string[]) =>
  groups(rows, key)
    .map((group) => group[group.length - 1])
    .filter((row) => key.every((name) => row[name] != null))
    .sort((left, right) => left.ms - right.ms);

export function rollUp(rows: Row[], key: string[], columns: (group: Row[]) => Row) {
  const keyOf = (row: Row) => Object.fromEntries(key.map((name) => [name, row[name]]));
  return { key, rows: groups(rows, key).map((group) => ({ ...keyOf(group[0]), ...columns(group) })) };
}

export const column = (rows: Row[], name: string): number[] => rows.map((row) => row[name]);
export const present = (values: Values) => values.filter((value) => value != null);
const unlessFewer = (least: number, compute: (values: number[]) => number) => (values: Values) =>
  (present(values).length < least ? null : compute(present(values))) as number;

export const sum = unlessFewer(1, (values) => values.reduce((total, value) => total + value, 0));
export const mean = unlessFewer(1, (values) => sum(values) / values.length);
export const min = unlessFewer(1, (values) => Math.min(...values));
export const max = unlessFewer(1, (values) => Math.max(...values));

function covariance(xs: number[], ys: number[]) {
  const [x, y] = [mean(xs), mean(ys)];
  return sum(xs.map((_, index) => (xs[index] - x) * (ys[index] - y))) / (xs.length - 1);
}

export const deviation = unlessFewer(2, (values) => Math.sqrt(covariance(values, values)));

export function correlation(rows: Row[], x: string, y: string) {
  const pairs = rows.filter((row) => row[x] != null && row[y] != null);
  const [xs, ys] = [column(pairs, x), column(pairs, y)];
  return min(xs) === max(xs) || min(ys) === max(ys) ? null : covariance(xs, ys) / deviation(xs) / deviation(ys);
}
