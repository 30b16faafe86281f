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
  const format = formatIn(name);
  function offsetAt(instant: bigint): bigint {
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
