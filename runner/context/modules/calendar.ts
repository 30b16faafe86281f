import { fail } from '../../template/fault.ts';

// A reading of a clock is a count of microseconds since 1970, with no zone.

export const SECOND = 1_000_000n;
export const DAY = 86_400n * SECOND;
export const FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second', 'microsecond'] as const;
export type Fields = Readonly<Record<(typeof FIELDS)[number], number>>;

const LIMITS = [
  [1, 9999],
  [1, 12],
  [1, 31],
  [0, 23],
  [0, 59],
  [0, 59],
  [0, 999_999],
] as const;

export const remainder = (micros: bigint, unit: bigint): bigint => ((micros % unit) + unit) % unit;
export const floorOf = (micros: bigint, unit: bigint): bigint => (micros - remainder(micros, unit)) / unit;
export const padded = (number: number | bigint, width = 2): string => String(number).padStart(width, '0');

/** From numbers in the order of `FIELDS`. */
export function readingOf(numbers: readonly number[]): bigint {
  for (const [index, number] of numbers.entries()) {
    const [least, most] = LIMITS[index] ?? [0, 0];
    if (number < least || number > most) fail(`the ${FIELDS[index]} must be from ${least} to ${most}, not ${number}`);
  }
  const [year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, microsecond = 0] = numbers;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCDate() !== day) fail(`${year}-${padded(month)} has no day ${day}`);
  return BigInt(date.setUTCHours(hour, minute, second)) * 1000n + BigInt(microsecond);
}

export function fieldsOf(reading: bigint): Fields {
  const date = new Date(Number(floorOf(reading, 1000n)));
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    microsecond: Number(remainder(reading, SECOND)),
  };
}

/** Monday is 0. */
export const weekdayOf = (reading: bigint): number => Number(remainder(floorOf(reading, DAY) + 3n, 7n));

/** The first of January is 0. */
export const dayOfYear = (reading: bigint): number => Number((reading - readingOf([fieldsOf(reading).year])) / DAY);

export function isoCalendar(reading: bigint): { year: number; week: number; weekday: number } {
  const thursday = reading + BigInt(3 - weekdayOf(reading)) * DAY;
  return {
    year: fieldsOf(thursday).year,
    week: Math.floor(dayOfYear(thursday) / 7) + 1,
    weekday: weekdayOf(reading) + 1,
  };
}

export function offsetText(offset: bigint, separator: string): string {
  const seconds = (offset < 0n ? -offset : offset) / SECOND;
  const parts = [seconds / 3600n, (seconds / 60n) % 60n, ...(seconds % 60n ? [seconds % 60n] : [])];
  return (offset < 0n ? '-' : '+') + parts.map((part) => padded(part)).join(separator);
}
