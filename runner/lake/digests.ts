import { digest } from '../core/hash.ts';
import { lit, quote } from '../ingest/decode/sql.ts';
import type { Shape } from './shape.ts';
import type { LakeFile } from './stored-table.ts';

export function digestOfNoRows(shape: Shape): string {
  return String(Number.parseInt(digest(shape, 12), 16));
}

/**
 * An aggregate that differs when any row does, or the shape, in whatever order the rows come.
 * If a later DuckDB hashes differently, each partition is merely written once more.
 */
export function digestSql(shape: Shape): string {
  const values = shape.columns.flatMap(({ name, type }) => {
    const value = quote(name);
    // DuckDB hashes eight bytes at a time, and changes to the last of each eight can cancel out. Shifted, they cannot.
    const shifted = { string: `'.' || ${value}`, binary: `'.'::blob || ${value}` }[type];
    return shifted ? [value, shifted] : [value];
  });
  return `cast(coalesce(sum(hash(hash(${values}, ${lit(digest(shape))}))), ${digestOfNoRows(shape)}) as varchar)`;
}

/** Undefined if any of the files has unknown content. */
export function digestOfFiles(files: readonly LakeFile[]): string | undefined {
  if (files.some((file) => !/^\d+$/.test(file.digest ?? ''))) return undefined;
  return String(files.reduce((sum, file) => sum + BigInt(file.digest ?? 0), 0n));
}
