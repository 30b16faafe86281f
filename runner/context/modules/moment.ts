import { fail } from '../../template/fault.ts';
import { members, text, wholeNumber } from '../../template/python/functions.ts';
import { Float, PyObject, truthy, tuple, type Value, wrongType } from '../../template/python/values.ts';
import {
  DAY,
  FIELDS,
  fieldsOf,
  floorOf,
  isoCalendar,
  offsetText,
  padded,
  readingOf,
  remainder,
  weekdayOf,
} from './calendar.ts';
import { Duration } from './duration.ts';
import { type Parsed, strftime } from './time-formats.ts';
import { fixedZone, offsetFor, UTC, type Zone } from './zone.ts';

export type MomentKind = 'date' | 'datetime' | 'time';

/** As in pytz, the offset is fixed when the zone is attached, and arithmetic keeps it. */
interface Placement {
  readonly zone: Zone;
  readonly offset: bigint;
}

export const ORDINAL_OF_1970 = 719_163;

/** Python's `tzinfo`, with the methods of pytz. */
export class TimeZone extends PyObject {
  readonly typeName = 'tzinfo';
  readonly zone: Zone;

  constructor(zone: Zone) {
    super();
    this.zone = zone;
  }

  override attribute(name: string): Value | undefined {
    return ZONE_MEMBERS.get(name)?.(this);
  }

  override key(): string {
    return this.zone.name;
  }

  override str(): string {
    return this.zone.name;
  }

  override repr(): string {
    return `<${this.zone.name}>`;
  }
}

/** Python's `date`, `datetime` and `time`. */
export class Moment extends PyObject {
  readonly typeName: MomentKind;
  readonly reading: bigint;
  readonly placement: Placement | undefined;

  constructor(kind: MomentKind, reading: bigint, placement?: Placement) {
    super();
    this.typeName = kind;
    const timeOfDay = remainder(reading, DAY);
    this.reading = kind === 'date' ? reading - timeOfDay : kind === 'time' ? timeOfDay : reading;
    this.placement = kind === 'date' ? undefined : placement;
  }

  /** A time without a zone is taken as UTC, on every machine. */
  get instant(): bigint {
    return this.reading - (this.placement?.offset ?? 0n);
  }

  #isLike(other: Value): other is Moment {
    return other instanceof Moment && other.typeName === this.typeName && !other.placement === !this.placement;
  }

  override attribute(name: string): Value | undefined {
    return MEMBERS[this.typeName].get(name)?.(this);
  }

  override attributeNames(): Iterable<string> {
    return MEMBERS[this.typeName].keys();
  }

  override operate(operator: string, other: Value, isReversed: boolean): Value | undefined {
    if (this.typeName === 'time' || !(operator === '+' || (operator === '-' && !isReversed))) return undefined;
    if (operator === '-' && this.#isLike(other)) return new Duration(this.instant - other.instant);
    if (!(other instanceof Duration)) return undefined;
    const step = this.typeName === 'date' ? floorOf(other.micros, DAY) * DAY : other.micros;
    const reading = this.reading + (operator === '+' ? step : -step);
    const { year } = fieldsOf(reading);
    return year >= 1 && year <= 9999
      ? new Moment(this.typeName, reading, this.placement)
      : fail('the date is out of range');
  }

  override compare(other: Value): number | undefined {
    return this.#isLike(other) ? Number(this.instant - other.instant) : undefined;
  }

  override key(): string {
    return `${this.instant}${this.placement ? 'Z' : ''}`;
  }

  override format(specification: string): string {
    const { placement, instant } = this;
    const abbreviation = specification.includes('%Z') ? (placement?.zone.abbreviationAt(instant) ?? '') : '';
    return strftime(specification, this.reading, placement && { offset: placement.offset, abbreviation });
  }

  iso(separator = 'T', precision = 'auto'): string {
    const { year, month, day, hour, minute, second, microsecond } = fieldsOf(this.reading);
    const date = `${padded(year, 4)}-${padded(month)}-${padded(day)}`;
    const lengths: Record<string, number> = {
      auto: microsecond ? 15 : 8,
      hours: 2,
      minutes: 5,
      seconds: 8,
      milliseconds: 12,
      microseconds: 15,
    };
    const clock = `${padded(hour)}:${padded(minute)}:${padded(second)}.${padded(microsecond, 6)}`;
    const time =
      clock.slice(0, lengths[precision] ?? fail(`unknown timespec \`${precision}\``)) +
      (this.placement ? offsetText(this.placement.offset, ':') : '');
    return this.typeName === 'date' ? date : this.typeName === 'time' ? time : date + separator + time;
  }

  override str(): string {
    return this.iso(' ');
  }

  override repr(): string {
    const fields = fieldsOf(this.reading);
    const numbers = fieldNames(this.typeName).map((name) => fields[name]);
    for (let spare = this.typeName === 'date' ? 0 : 2; spare > 0 && numbers.at(-1) === 0; spare--) numbers.pop();
    return `datetime.${this.typeName}(${numbers.join(', ')}${this.placement ? `, tzinfo=<${this.placement.zone.name}>` : ''})`;
  }
}

export function fieldNames(kind: MomentKind): (typeof FIELDS)[number][] {
  return FIELDS.slice(kind === 'time' ? 3 : 0, kind === 'date' ? 3 : undefined);
}

export function zoneOf(value: Value = null): Zone | undefined {
  if (value === null) return undefined;
  return value instanceof TimeZone ? value.zone : wrongType(value, 'a time zone, such as `modules.pytz.utc`');
}

export function asMoment(value: Value): Moment {
  return value instanceof Moment ? value : wrongType(value, 'a date or a time');
}

/** What the clocks of a zone show at an instant. */
export function momentAt(instant: bigint, zone: Zone | undefined, kind: MomentKind = 'datetime'): Moment {
  const offset = zone?.offsetAt(instant) ?? 0n;
  return new Moment(kind, instant + offset, zone && { zone, offset });
}

export function momentShowing(kind: MomentKind, reading: bigint, zone: Zone | undefined, isSummer = false): Moment {
  return new Moment(kind, reading, zone && { zone, offset: offsetFor(zone, reading, isSummer) });
}

export function parsedMoment(kind: MomentKind, { reading, offset }: Parsed): Moment {
  return momentShowing(kind, reading, offset === undefined ? undefined : fixedZone(offset));
}

function replace(self: Moment, ...given: Value[]): Moment {
  const names = fieldNames(self.typeName);
  const fields = fieldsOf(self.reading);
  const reading = readingOf(FIELDS.map((name) => wholeNumber(given[names.indexOf(name)] ?? fields[name])));
  const zone = given[names.length];
  return zone === undefined
    ? new Moment(self.typeName, reading, self.placement)
    : momentShowing(self.typeName, reading, zoneOf(zone));
}

type Methods = Readonly<Record<string, (self: Moment, ...args: Value[]) => Value>>;

const DATE_METHODS: Methods = {
  weekday: ({ reading }) => weekdayOf(reading),
  isoweekday: ({ reading }) => weekdayOf(reading) + 1,
  isocalendar: ({ reading }) => tuple(Object.values(isoCalendar(reading)), ['year', 'week', 'weekday']),
  toordinal: ({ reading }) => Number(floorOf(reading, DAY)) + ORDINAL_OF_1970,
  ctime: (self) => self.format('%c'),
};

function membersOf(kind: MomentKind, methods: Methods): ReadonlyMap<string, (self: Moment) => Value> {
  const names = fieldNames(kind);
  return members<Moment>(
    {
      ...methods,
      'strftime format': (self, format) => self.format(text(format)),
      [`replace ${[...names, 'tzinfo'].map((name) => `${name}?`).join(' ')}`]: replace,
    },
    {
      ...Object.fromEntries(names.map((name) => [name, ({ reading }: Moment) => fieldsOf(reading)[name]])),
      ...(kind !== 'date' && { tzinfo: ({ placement }: Moment) => (placement ? new TimeZone(placement.zone) : null) }),
    },
  );
}

const MEMBERS = {
  date: membersOf('date', { ...DATE_METHODS, isoformat: (self) => self.iso() }),
  time: membersOf('time', { 'isoformat timespec?': (self, precision = 'auto') => self.iso('', text(precision)) }),
  datetime: membersOf('datetime', {
    ...DATE_METHODS,
    'isoformat sep? timespec?': (self, separator = 'T', precision = 'auto') =>
      self.iso(text(separator), text(precision)),
    date: ({ reading }) => new Moment('date', reading),
    time: ({ reading }) => new Moment('time', reading),
    timestamp: ({ instant }) => new Float(Number(instant) / 1e6),
    'astimezone tz?': ({ instant }, zone) => momentAt(instant, zoneOf(zone) ?? UTC),
    utcoffset: ({ placement }) => (placement ? new Duration(placement.offset) : null),
    tzname: (self) => (self.placement ? self.format('%Z') : null),
  }),
};

const ZONE_MEMBERS: ReadonlyMap<string, (self: TimeZone) => Value> = members<TimeZone>(
  {
    'localize dt is_dst?': ({ zone }, moment, isSummer) => {
      const { reading, placement } = asMoment(moment);
      return placement
        ? fail('`localize` needs a time that has no zone yet')
        : momentShowing('datetime', reading, zone, truthy(isSummer));
    },
    'normalize dt': ({ zone }, moment) => momentAt(asMoment(moment).instant, zone),
    'utcoffset dt': ({ zone }, moment) =>
      new Duration(offsetFor(zone, moment === null ? 0n : asMoment(moment).reading)),
  },
  { zone: ({ zone }) => zone.name },
);
