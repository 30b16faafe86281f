import type { Cell, ValueKind } from '../../core/table.ts';

// Partition values that can be counted through, as bigints: whole numbers as they are, times in microseconds.

export type Range = readonly [low: bigint, high: bigint];

export const SECOND = 1_000_000n;
export const DAY = 86_400n * SECOND;

const FIRST_MOMENT = BigInt(Date.parse('1000-01-01T00:00:00Z')) * 1000n;
const LAST_MOMENT = BigInt(Date.parse('9999-12-31T23:59:59.999Z')) * 1000n + 999n;

export function compareOrdinals(left: bigint, right: bigint): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

export function floorTo(ordinal: bigint, step: bigint): bigint {
  return ordinal - (((ordinal % step) + step) % step);
}

/** Undefined for a value that is not a whole number or an ordinary time. */
export function toOrdinal(cell: Cell, kind: ValueKind): bigint | undefined {
  if (kind !== 'date' && kind !== 'timestamp')
    return /^-?\d+$/.test(String(cell)) && kind !== 'text' ? BigInt(String(cell)) : undefined;
  const parts = /^([1-9]\d{3}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d)\.(\d{6})Z)?$/.exec(String(cell));
  if (!parts) return undefined;
  return BigInt(Date.parse(`${parts[1]}T${parts[2] ?? '00:00:00'}Z`)) * 1000n + BigInt(parts[3] ?? 0);
}

export function fromOrdinal(ordinal: bigint, kind: ValueKind): Cell {
  if (kind !== 'date' && kind !== 'timestamp') return ordinal;
  const moment = ordinal < FIRST_MOMENT ? FIRST_MOMENT : ordinal > LAST_MOMENT ? LAST_MOMENT : ordinal;
  const whole = floorTo(moment, SECOND);
  const text = new Date(Number(whole / 1000n)).toISOString();
  return kind === 'date' ? text.slice(0, 10) : `${text.slice(0, 20)}${String(moment - whole).padStart(6, '0')}Z`;
}

/** Sorts ranges, and joins those that overlap or are at most `gap` apart. */
export function mergeRanges(ranges: readonly Range[], gap = 0n): Range[] {
  const merged: [bigint, bigint][] = [];
  for (const [low, high] of ranges.toSorted(([left], [right]) => compareOrdinals(left, right))) {
    const last = merged.at(-1);
    if (!last || low > last[1] + gap) merged.push([low, high]);
    else if (high > last[1]) last[1] = high;
  }
  return merged;
}
