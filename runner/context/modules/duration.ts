import { fail } from '../../template/fault.ts';
import { fixed } from '../../template/python/format.ts';
import { bind, Module, realNumber } from '../../template/python/functions.ts';
import { Float, integer, numeric, PyObject, type Value } from '../../template/python/values.ts';
import { DAY, floorOf, padded, remainder, SECOND } from './calendar.ts';

const UNITS = {
  days: DAY,
  seconds: SECOND,
  microseconds: 1n,
  milliseconds: 1000n,
  minutes: 60n * SECOND,
  hours: 3600n * SECOND,
  weeks: 7n * DAY,
};

const rounded = (micros: number): bigint => BigInt(Math.sign(micros)) * BigInt(fixed(Math.abs(micros), 0));
const times = (micros: bigint, factor: Value): bigint =>
  factor instanceof Float ? rounded(Number(micros) * factor.value) : micros * BigInt(realNumber(factor));

/** Python's `timedelta`. */
export class Duration extends PyObject {
  readonly typeName = 'timedelta';
  readonly micros: bigint;

  constructor(micros: bigint) {
    super();
    this.micros = micros;
  }

  get #parts(): { days: number; seconds: number; microseconds: number } {
    const { micros } = this;
    return {
      days: Number(floorOf(micros, DAY)),
      seconds: Number(remainder(micros, DAY) / SECOND),
      microseconds: Number(remainder(micros, SECOND)),
    };
  }

  override attribute(name: string): Value | undefined {
    if (name === 'total_seconds') return () => new Float(Number(this.micros) / 1e6);
    return name === 'days' || name === 'seconds' || name === 'microseconds' ? this.#parts[name] : undefined;
  }

  override operate(operator: string, other: Value, isReversed: boolean): Value | undefined {
    const { micros } = this;
    if (operator === '*') return numeric(other) === undefined ? undefined : new Duration(times(micros, other));
    if (isReversed) return undefined;
    const by = other instanceof Duration ? other.micros : numeric(other);
    if (by === undefined) return undefined;
    if (Number(by) === 0 && '//%'.includes(operator)) fail('division by zero');
    const ratio = Number(micros) / Number(by);
    if (!(other instanceof Duration)) {
      if (operator === '/') return new Duration(rounded(ratio));
      return operator === '//' && !(other instanceof Float) ? new Duration(floorOf(micros, BigInt(by))) : undefined;
    }
    switch (operator) {
      case '+':
        return new Duration(micros + other.micros);
      case '-':
        return new Duration(micros - other.micros);
      case '%':
        return new Duration(remainder(micros, other.micros));
      case '/':
        return new Float(ratio);
      case '//':
        return integer(floorOf(micros, other.micros));
      default:
        return undefined;
    }
  }

  override compare(other: Value): number | undefined {
    return other instanceof Duration ? Number(this.micros - other.micros) : undefined;
  }

  override key(): string {
    return String(this.micros);
  }

  override isTruthy(): boolean {
    return this.micros !== 0n;
  }

  override str(): string {
    const { days, seconds, microseconds } = this.#parts;
    const clock = `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60)}:${padded(seconds % 60)}`;
    return `${days ? `${days} day${Math.abs(days) === 1 ? '' : 's'}, ` : ''}${clock}${microseconds ? `.${padded(microseconds, 6)}` : ''}`;
  }

  override repr(): string {
    const parts = Object.entries(this.#parts).flatMap(([name, count]) => (count ? `${name}=${count}` : []));
    return `datetime.timedelta(${parts.join(', ') || 0})`;
  }
}

export const TIMEDELTA = new Module('timedelta', {}, (args, named) => {
  const counts = bind(
    'timedelta',
    Object.keys(UNITS)
      .map((name) => `${name}?`)
      .join(' '),
    args,
    named,
  );
  return new Duration(Object.values(UNITS).reduce((total, unit, index) => total + times(unit, counts[index] ?? 0), 0n));
});
