import type { Cell } from './table.ts';

export const TOLERANCE = 1e-9;

/** Equality that forgives the order in which floats were added up: to 1e-9, relative above 1. */
export function closeEnough(left: Cell | undefined, right: Cell | undefined, tolerance = TOLERANCE): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (typeof left !== 'number' || typeof right !== 'number') return false;
  const apart = Math.abs(left - right);
  return Number.isFinite(apart) && apart <= tolerance * Math.max(1, Math.abs(left), Math.abs(right));
}

/** Pairs off equal rows, and gives what is left of each side. */
export function unmatched<R>(left: readonly R[], right: readonly R[], equal: (a: R, b: R) => boolean): [R[], R[]] {
  const spare = [...right];
  const alone = left.filter((row) => {
    const index = spare.findIndex((other) => equal(row, other));
    if (index >= 0) spare.splice(index, 1);
    return index < 0;
  });
  return [alone, spare];
}
