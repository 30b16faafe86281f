import { fail } from '../../template/fault.ts';
import { builtin, builtins, Module, realNumber, text, wholeNumber } from '../../template/python/functions.ts';
import { repr } from '../../template/python/repr.ts';
import { type Value, wrongType } from '../../template/python/values.ts';
import { DAY, readingOf, SECOND } from './calendar.ts';
import { Duration, TIMEDELTA } from './duration.ts';
import {
  asMoment,
  fieldNames,
  Moment,
  type MomentKind,
  momentAt,
  momentShowing,
  ORDINAL_OF_1970,
  parsedMoment,
  TimeZone,
  zoneOf,
} from './moment.ts';
import { parseIso, strptime } from './time-formats.ts';
import { fixedZone, namedZone, UTC } from './zone.ts';

const instantOf = (date: Date): bigint => BigInt(date.getTime()) * 1000n;
const fromSeconds = (seconds: Value): bigint => BigInt(Math.round(realNumber(seconds) * 1e6));

export function utcMoment(date: Date): Moment {
  return momentAt(instantOf(date), UTC);
}

function classOf(kind: MomentKind, now: () => Date, own: Readonly<Record<string, Value>> = {}): Module {
  const names = fieldNames(kind);
  const parameters = names.map((name) => (['year', 'month', 'day'].includes(name) ? name : `${name}?`));
  const make = builtin(kind, [...parameters, ...(kind === 'date' ? [] : ['tzinfo?'])].join(' '), (...given) => {
    const numbers = names.map((_, index) => wholeNumber(given[index] ?? 0));
    return momentShowing(
      kind,
      readingOf(kind === 'time' ? [1970, 1, 1, ...numbers] : numbers),
      zoneOf(given[names.length]),
    );
  });
  const shared = builtins({
    'fromisoformat string': (written) => {
      const parsed = parseIso((kind === 'time' ? '1970-01-01T' : '') + text(written));
      const fits = parsed && (kind !== 'date' || text(written).length <= 10);
      return fits ? parsedMoment(kind, parsed) : fail(`${repr(written)} is not a ${kind} in ISO format`);
    },
    today: () => new Moment(kind, instantOf(now())),
    'fromtimestamp timestamp tz?': (seconds, zone) => momentAt(fromSeconds(seconds), zoneOf(zone), kind),
    'fromordinal ordinal': (ordinal) => new Moment(kind, BigInt(wholeNumber(ordinal) - ORDINAL_OF_1970) * DAY),
    'strftime self format': (moment, format) => asMoment(moment).format(text(format)),
    'isoformat self': (moment) => asMoment(moment).iso(),
  });
  const [min, max] = [[1], [9999, 12, 31, 23, 59, 59, 999_999]].map((numbers) => new Moment(kind, readingOf(numbers)));
  return new Module(kind, { ...shared, ...own, min: min ?? null, max: max ?? null }, make);
}

/** `modules.datetime`. Its local time is UTC, so that a project gives the same SQL on every machine. */
export function datetimeModule(now: () => Date): Module {
  const own = builtins({
    'now tz?': (zone) => momentAt(instantOf(now()), zoneOf(zone)),
    utcnow: () => momentAt(instantOf(now()), undefined),
    'utcfromtimestamp timestamp': (seconds) => momentAt(fromSeconds(seconds), undefined),
    'strptime string format': (written, format) => parsedMoment('datetime', strptime(text(written), text(format))),
    'combine date time tzinfo?': (date, time, zone) => {
      const reading =
        new Moment('date', asMoment(date).reading).reading + new Moment('time', asMoment(time).reading).reading;
      return momentShowing('datetime', reading, zoneOf(zone) ?? asMoment(time).placement?.zone);
    },
    'date self': (moment) => new Moment('date', asMoment(moment).reading),
  });
  const timezone = builtin(
    'timezone',
    'offset',
    (offset) => new TimeZone(fixedZone(offset instanceof Duration ? offset.micros : wrongType(offset, 'a timedelta'))),
  );
  return new Module('datetime', {
    date: classOf('date', now),
    time: classOf('time', now),
    datetime: classOf('datetime', now, own),
    timedelta: TIMEDELTA,
    timezone: new Module('timezone', { utc: new TimeZone(UTC) }, timezone),
  });
}

/** `modules.pytz`. */
export function pytzModule(): Module {
  const utc = new TimeZone(UTC);
  const functions = builtins({
    'timezone zone': (name) => new TimeZone(namedZone(text(name))),
    'FixedOffset offset': (minutes) => new TimeZone(fixedZone(BigInt(wholeNumber(minutes)) * 60n * SECOND)),
  });
  return new Module('pytz', { ...functions, utc, UTC: utc });
}
