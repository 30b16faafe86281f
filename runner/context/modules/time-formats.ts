import { fail } from '../../template/fault.ts';
import { repr } from '../../template/python/repr.ts';
import {
  DAY,
  dayOfYear,
  fieldsOf,
  floorOf,
  isoCalendar,
  offsetText,
  padded,
  readingOf,
  SECOND,
  weekdayOf,
} from './calendar.ts';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const SHORTHANDS: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  R: '%H:%M',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  c: '%a %b %e %H:%M:%S %Y',
  h: '%b',
};

const expanded = (format: string): string =>
  format.replace(/%(.)/g, (whole, code: string) => SHORTHANDS[code] ?? whole);
const short = (name = ''): string => name.slice(0, 3);

export interface Parsed {
  readonly reading: bigint;
  /** From UTC, when the text gives one. */
  readonly offset: bigint | undefined;
}

export function strftime(format: string, reading: bigint, zone?: { offset: bigint; abbreviation: string }): string {
  const { year, month, day, hour, minute, second, microsecond } = fieldsOf(reading);
  const weekday = weekdayOf(reading);
  const week = (sinceStart: number): string => padded(Math.floor((dayOfYear(reading) + 7 - sinceStart) / 7));
  const codes: Readonly<Record<string, () => string | number | bigint | undefined>> = {
    Y: () => year,
    y: () => padded(year % 100),
    m: () => padded(month),
    d: () => padded(day),
    e: () => String(day).padStart(2),
    H: () => padded(hour),
    I: () => padded(hour % 12 || 12),
    M: () => padded(minute),
    S: () => padded(second),
    f: () => padded(microsecond, 6),
    p: () => (hour < 12 ? 'AM' : 'PM'),
    j: () => padded(dayOfYear(reading) + 1, 3),
    B: () => MONTHS[month - 1],
    b: () => short(MONTHS[month - 1]),
    A: () => WEEKDAYS[weekday],
    a: () => short(WEEKDAYS[weekday]),
    w: () => (weekday + 1) % 7,
    u: () => weekday + 1,
    U: () => week((weekday + 1) % 7),
    W: () => week(weekday),
    G: () => isoCalendar(reading).year,
    V: () => padded(isoCalendar(reading).week),
    s: () => floorOf(reading, SECOND),
    z: () => (zone ? offsetText(zone.offset, '') : ''),
    Z: () => zone?.abbreviation ?? '',
    '%': () => '%',
  };
  return expanded(format).replace(/%(-?)(.)/g, (whole, unpadded: string, code: string) => {
    const written = String(codes[code]?.() ?? fail(`\`${whole}\` is not a code of strftime`));
    return unpadded ? written.replace(/^[0 ]+(?=.)/, '') : written;
  });
}

function offsetOf(written: string | undefined): bigint | undefined {
  if (written === undefined) return undefined;
  const [, hours = '0', minutes = '0'] = /(\d\d):?(\d\d)?/.exec(written) ?? [];
  return (BigInt(hours) * 60n + BigInt(minutes)) * (written.startsWith('-') ? -60n : 60n) * SECOND;
}

const PATTERNS: Readonly<Record<string, string>> = {
  Y: '\\d{4}',
  y: '\\d\\d',
  m: '1[0-2]|0?[1-9]',
  d: '3[01]|[12]\\d|[0 ]?[1-9]',
  H: '2[0-3]|[01]?\\d',
  I: '1[0-2]|0?[1-9]',
  M: '[0-5]?\\d',
  S: '[0-5]?\\d',
  f: '\\d{1,6}',
  p: 'am|pm',
  j: '\\d{1,3}',
  z: 'Z|[-+]\\d\\d:?\\d\\d',
  Z: 'utc|gmt',
  B: MONTHS.join('|'),
  b: MONTHS.map(short).join('|'),
  A: WEEKDAYS.join('|'),
  a: WEEKDAYS.map(short).join('|'),
};

export function strptime(written: string, format: string): Parsed {
  const codes: string[] = [];
  const source = expanded(format).replace(/%(.)|\s+|\W/g, (whole, code?: string) => {
    if (code === undefined || code === '%') return whole.trim() === '' ? '\\s+' : `\\${whole.charAt(0)}`;
    codes.push(code);
    return `(${PATTERNS[code] ?? fail(`\`${whole}\` is not a supported code of strptime`)})`;
  });
  const found =
    new RegExp(`^${source}$`, 'i').exec(written) ?? fail(`${repr(written)} does not match the format ${repr(format)}`);
  const {
    Y,
    y,
    m,
    B,
    b,
    d,
    H,
    I,
    M,
    S,
    f = '',
    p,
    j,
    z,
  } = Object.fromEntries(codes.map((code, at) => [code, found[at + 1]]));
  const year = Y ?? (y === undefined ? 1900 : Number(y) + (Number(y) < 69 ? 2000 : 1900));
  const monthName = short(B ?? b ?? 'jan').toLowerCase();
  const month = m ?? MONTHS.findIndex((name) => name.toLowerCase().startsWith(monthName)) + 1;
  const hour = I === undefined ? (H ?? 0) : (Number(I) % 12) + (p?.toLowerCase() === 'pm' ? 12 : 0);
  const date = j ? [year, 1, 1] : [year, month, d ?? 1];
  const reading = readingOf([...date, hour, M ?? 0, S ?? 0, f.padEnd(6, '0')].map(Number));
  return { reading: reading + BigInt(Number(j ?? 1) - 1) * DAY, offset: offsetOf(z) };
}

const ISO = /^(\d{4})-?(\d\d)-?(\d\d)(?:.(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(Z|[-+]\d\d(?::?\d\d)?)?)?$/;

export function parseIso(written: string): Parsed | undefined {
  const found = ISO.exec(written);
  if (!found) return undefined;
  const numbers = [...found.slice(1, 7).map((part) => part ?? 0), (found[7] ?? '').slice(0, 6).padEnd(6, '0')];
  return { reading: readingOf(numbers.map(Number)), offset: offsetOf(found[8]) };
}
