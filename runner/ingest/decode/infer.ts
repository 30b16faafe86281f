import type { Style } from './cast.ts';
import type { Shape, Tally } from './profile.ts';

const WHOLE: readonly Shape[] = [
  'small_integer',
  'integer',
  'long_integer',
  'comma_thousands',
  'point_thousands',
  'gap_thousands',
];
export const POINT_SHAPES: readonly Shape[] = ['point', 'grouped_point', 'comma_thousands'];
export const COMMA_SHAPES: readonly Shape[] = ['comma', 'point_thousands'];
const NUMBERS: readonly Shape[] = [
  ...WHOLE,
  ...POINT_SHAPES,
  ...COMMA_SHAPES,
  'point_or_thousand',
  'comma_or_thousand',
  'typed_fraction',
];
const DATES: readonly Shape[] = [
  'iso',
  'formatted',
  'evident',
  'day_first',
  'month_first',
  'either_order',
  'dotted',
  'any_order',
];

export function countOf(tallies: readonly Tally[], ...shapes: readonly Shape[]): number {
  return tallies.reduce((sum, { shape, count }) => sum + (shapes.includes(shape) ? count : 0), 0);
}

export function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}

/** The family of types that holds every value of a column without loss. Undefined if it has no value. */
export function inferFamily(
  all: readonly Tally[],
  quotedIsText: boolean,
): 'double' | 'date' | 'timestamp' | 'time' | 'boolean' | 'varchar' | undefined {
  if (all.length === 0) return undefined;
  const values = all.filter(({ shape }) => shape !== 'marker');
  const finished = values.filter(({ isTail }) => !isTail);
  const are = (tallies: readonly Tally[], ...shapes: readonly Shape[]): boolean =>
    tallies.length > 0 && tallies.every(({ shape }) => shapes.includes(shape));
  // The start of a date or of a negative number, in a line that is still being written, says nothing.
  const isFragment = ({ isTail, first }: Tally): boolean =>
    isTail && (first.text === '-' || (/^\d/.test(first.text) && are(finished, ...DATES, 'time')));
  const tallies = values.filter((tally) => !isFragment(tally) || DATES.includes(tally.shape));
  const isInconsistent = (one: readonly Shape[], other: readonly Shape[]): boolean =>
    [...groupBy(tallies, ({ part }) => part).values()].some(
      (own) => countOf(own, ...one) > 0 && countOf(own, ...other) > 0,
    );

  if (are(tallies, ...DATES)) {
    if (isInconsistent(['day_first'], ['month_first'])) return 'varchar';
    return tallies.some(({ hasClock, shape }) => hasClock || shape === 'formatted') ? 'timestamp' : 'date';
  }
  if (are(tallies, 'time')) return 'time';
  if (quotedIsText && tallies.some(({ isQuoted }) => isQuoted)) return 'varchar';
  if (are(tallies, 'boolean')) return 'boolean';
  if (!are(tallies, ...NUMBERS) || isInconsistent(POINT_SHAPES, COMMA_SHAPES)) return 'varchar';
  // Numbers such as 555 123 456, and nothing else, are as likely telephone numbers.
  const isSpaced = are(tallies, 'gap_thousands') && tallies.some(({ first }) => /^\d{3} \d{3} \d/.test(first.text));
  const isInexact = countOf(tallies, 'long_integer') > 0 && !are(tallies, ...WHOLE);
  return isSpaced || isInexact ? 'varchar' : 'double';
}

/** The narrowest type for the numbers among `tallies`, once it is known how each part writes them. */
export function numberType(
  tallies: readonly Tally[],
  styleOf: (part: number) => Style | undefined,
  narrowest: 'integer' | 'bigint',
): string {
  const isWhole = ({ shape, part }: Tally): boolean =>
    WHOLE.includes(shape) || shape === (styleOf(part) === 'comma' ? 'point_or_thousand' : 'comma_or_thousand');
  const numbers = tallies.filter(({ shape }) => NUMBERS.includes(shape));
  if (!numbers.every(isWhole)) return 'double';
  const isSmall = ({ shape }: Tally): boolean => shape === 'small_integer' || shape.endsWith('_or_thousand');
  return numbers.every(isSmall) ? narrowest : 'bigint';
}

export function hasClock(tallies: readonly Tally[]): boolean {
  return tallies.some((tally) => tally.hasClock && DATES.includes(tally.shape));
}
