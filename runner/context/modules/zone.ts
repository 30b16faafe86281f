import { fail } from '../../template/fault.ts';
import { DAY, floorOf, offsetText, readingOf, SECOND } from './calendar.ts';

/** A time zone's rules. */
export interface Zone {
  readonly name: string;
  offsetAt(instant: bigint): bigint;
  abbreviationAt(instant: bigint): string;
}

export function fixedZone(offset: bigint, name = offset === 0n ? 'UTC' : `UTC${offsetText(offset, ':')}`): Zone {
  return { name, offsetAt: () => offset, abbreviationAt: () => name };
}

export const UTC: Zone = fixedZone(0n);

const dateOf = (instant: bigint): Date => new Date(Number(floorOf(instant, 1000n)));

function formatIn(timeZone: string): Intl.DateTimeFormat {
  const numeric = 'numeric';
  try {
    return new Intl.DateTimeFormat('en-US', {
      timeZone,
      hourCycle: 'h23',
      year: numeric,
      month: numeric,
      day: numeric,
      hour: numeric,
      minute: numeric,
      second: numeric,
    });
  } catch {
    return fail(`unknown time zone \`${timeZone}\`; use a name such as Europe/Rome`);
  }
}

export function namedZone(name: string): Zone {
  if (name.toUpperCase() === 'UTC') return UTC;
  // The first formatter takes ten times as long to make as this list, which lacks only the aliases.
  let format = Intl.supportedValuesOf('timeZone').includes(name) ? undefined : formatIn(name);
  function offsetAt(instant: bigint): bigint {
    format ??= formatIn(name);
    const [month = 1, day = 1, year = 1, ...time] = (format.format(dateOf(instant)).match(/\d+/g) ?? []).map(Number);
    return readingOf([year, month, day, ...time]) - floorOf(instant, SECOND) * SECOND;
  }
  // Each English locale knows the abbreviations of its own region only.
  function abbreviationAt(instant: bigint): string {
    const known = ['en-US', 'en-GB', 'en-AU', 'en-IN']
      .map((locale) =>
        dateOf(instant).toLocaleTimeString(locale, { timeZone: name, timeZoneName: 'short' }).split(/\s/).at(-1),
      )
      .find((each) => /^[A-Z]+$/.test(each ?? ''));
    return known ?? offsetText(offsetAt(instant), '').replace(/(?<=^...)00$/, '');
  }
  return { name, offsetAt, abbreviationAt };
}

/** The offset under which a zone's clocks show `reading`. Where they are changed, `isSummer` chooses, as in pytz. */
export function offsetFor(zone: Zone, reading: bigint, isSummer = false): bigint {
  const [before, after] = [zone.offsetAt(reading - DAY), zone.offsetAt(reading + DAY)];
  const [fitsBefore, fitsAfter] = [before, after].map((offset) => zone.offsetAt(reading - offset) === offset);
  if (fitsBefore !== fitsAfter) return fitsBefore ? before : after;
  return before > after === isSummer ? before : after;
}

const LAST_LISTED = Date.UTC(2100, 0) / 1000;
/** Some zones have kept an offset for only a week. */
const STRIDE = 6 * 86_400;
const listed = new Map<string, (readonly [number, number])[]>();

/** Each period of one offset from 1970 to 2100: its start since 1970 and its offset, both in seconds. */
export function periodsOf(name: string): readonly (readonly [number, number])[] {
  const known = listed.get(name);
  if (known) return known;
  if (namedZone(name) === UTC) return [[0, 0]];
  // Printing the offset alone is several times faster than working it out from a reading.
  const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', second: 'numeric' });
  const labelAt = (seconds: number): string => format.format(seconds * 1000).split('GMT')[1] ?? '';
  const secondsIn = (label: string): number => {
    const [hours = 0, minutes = 0, seconds = 0] = (label.match(/\d+/g) ?? []).map(Number);
    return (hours * 3600 + minutes * 60 + seconds) * (/^[-−]/.test(label) ? -1 : 1);
  };
  let label = labelAt(0);
  const periods: [number, number][] = [[0, secondsIn(label)]];
  for (let from = 0; from < LAST_LISTED; ) {
    let to = from + STRIDE;
    if (labelAt(to) !== label) {
      while (to - from > 1) {
        const middle = Math.floor((from + to) / 2);
        if (labelAt(middle) === label) from = middle;
        else to = middle;
      }
      label = labelAt(to);
      periods.push([to, secondsIn(label)]);
    }
    from = to;
  }
  listed.set(name, periods);
  return periods;
}
