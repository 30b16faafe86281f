import type { PartitionedInput } from '../../context/renderer.ts';
import { EtlError } from '../../core/errors.ts';
import type { Column } from '../../core/table.ts';
import { compareOrdinals, DAY, floorTo, mergeRanges, type Range, SECOND, toOrdinal } from './ordinals.ts';
import type { PartitionSet } from './partition-set.ts';

/** At their longest: reaching too far costs time, and falling short would cost rows. */
const UNITS: Readonly<Record<string, bigint>> = {
  second: SECOND,
  minute: 60n * SECOND,
  hour: 3600n * SECOND,
  day: DAY,
  week: 7n * DAY,
  month: 31n * DAY,
  year: 366n * DAY,
};

/** A number of partitions, or a length of time. */
export type Reach = { readonly kind: 'partitions' | 'time'; readonly length: bigint };

export function hasReach({ before, after }: PartitionedInput): boolean {
  return !!before || !!after;
}

export function parseReach(input: PartitionedInput, side: 'before' | 'after', columns: readonly Column[]): Reach {
  const given = String(input[side] ?? 0);
  const [, count, unit] = /^\s*(\d+)\s*([a-z]+?)?s?\s*$/i.exec(given) ?? [];
  const size = unit === undefined ? 1n : UNITS[unit.toLowerCase()];
  const refuse = (problem: string): EtlError => new EtlError(`${side}='${given}' ${problem}`, { at: input.at });
  if (count === undefined || size === undefined) {
    throw refuse(
      `is not a number of partitions, nor a time such as '2 hours' (units: ${Object.keys(UNITS).join(', ')})`,
    );
  }
  const [column, another] = columns;
  const isTime = column?.kind === 'date' || column?.kind === 'timestamp';
  if (another || !(isTime || column?.kind === 'integer'))
    throw refuse('needs one partition column: a date, a timestamp or an integer');
  if (unit && !isTime) throw refuse('is a time, but the partitions are numbers; give a number of partitions');
  return { kind: unit ? 'time' : 'partitions', length: BigInt(count) * size };
}

/**
 * A length that no partition exceeds. Nothing declares whether a date stands for a day, a week or a month, but two
 * partitions cannot start closer together than one lasts. Undefined while fewer than two are known.
 */
export function partitionWidth(known: PartitionSet): bigint | undefined {
  const kind = known.columns[0]?.kind ?? 'other';
  const ordinals = known.values.flatMap(([cell = null]) => toOrdinal(cell, kind) ?? []).sort(compareOrdinals);
  const gaps = ordinals.slice(1).map((ordinal, index) => ordinal - (ordinals[index] ?? 0n));
  const [gap] = gaps.filter((each) => each > 0n).sort(compareOrdinals);
  if (gap === undefined || kind === 'integer') return gap;
  // Months differ in length, and so do local days where the clocks change.
  if (gap >= 27n * DAY) return gap + 4n * DAY;
  return kind === 'timestamp' && gap >= 23n * 3600n * SECOND ? gap + 2n * 3600n * SECOND : gap;
}

/** These partitions with those up to `earlier` before and `later` after each. Undefined if one cannot be counted from. */
export function widen(set: PartitionSet, earlier: Reach, later: Reach, width: bigint): PartitionSet | undefined {
  const kind = set.columns[0]?.kind ?? 'other';
  const step = kind === 'date' ? DAY : 1n;
  // A length of time counts from anywhere inside a partition, so it can end inside one more.
  const span = ({ kind: unit, length }: Reach): bigint =>
    length === 0n ? 0n : floorTo(unit === 'partitions' ? length * width : length + width - 1n, step);
  const ordinals = set.values.filter(([cell]) => cell !== null).map(([cell = null]) => toOrdinal(cell, kind));
  if (!ordinals.every((ordinal) => ordinal !== undefined)) return undefined;
  const ranges = [...set.ranges, ...ordinals.map((ordinal): Range => [ordinal, ordinal])];
  return {
    columns: set.columns,
    values: set.values.filter(([cell]) => cell === null),
    ranges: mergeRanges(
      ranges.map(([low, high]): Range => [low - span(earlier), high + span(later)]),
      step,
    ),
  };
}
