import { fail } from '../fault.ts';
import { negate, positive } from '../python/arithmetic.ts';
import { roundDecimal } from '../python/decimal.ts';
import { fixed } from '../python/format.ts';
import { builtins, realNumber, text, wholeNumber } from '../python/functions.ts';
import { type Callable, Decimal, Float, integer, numeric, Undefined, type Value } from '../python/values.ts';

const PREFIXES: Readonly<Record<number, string>> = { 2: '0b', 8: '0o', 16: '0x' };

/** Python's `float()`, or undefined where that fails. */
function toFloat(value: Value): number | undefined {
  if (value instanceof Undefined) value.fail();
  if (typeof value !== 'string') return numeric(value) === undefined ? undefined : realNumber(value);
  const written = value
    .trim()
    .toLowerCase()
    .replace(/(?<=\d)_(?=\d)/g, '');
  if (/^[-+]?nan$/.test(written)) return Number.NaN;
  if (/^[-+]?inf(inity)?$/.test(written)) return written.startsWith('-') ? -Infinity : Infinity;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/.test(written) ? Number(written) : undefined;
}

function parseInteger(written: string, base: number): Value | undefined {
  const [, sign, body = ''] = /^([-+]?)(\w+)$/.exec(written.trim().toLowerCase()) ?? [];
  const digits = [...body.replace(new RegExp(`^${PREFIXES[base] ?? ''}`), '').replace(/(?<=[^_])_(?=[^_])/g, '')].map(
    (digit) => Number.parseInt(digit, base),
  );
  if (digits.length === 0 || digits.some(Number.isNaN)) return undefined;
  const size = digits.reduce((total, digit) => total * BigInt(base) + BigInt(digit), 0n);
  return integer(sign === '-' ? -size : size);
}

function toInteger(value: Value, fallback: Value = 0, base: Value = 10): Value {
  if (typeof value === 'bigint') return value;
  const exact = typeof value === 'string' ? parseInteger(value, wholeNumber(base)) : undefined;
  if (exact !== undefined) return exact;
  const number = toFloat(value);
  return number === undefined || !Number.isFinite(number) ? fallback : integer(BigInt(Math.trunc(number)));
}

function round(value: Value, precision: Value = 0, method: Value = 'common'): Value {
  const [number, places] = [realNumber(value), wholeNumber(precision)];
  if (method === 'ceil' || method === 'floor')
    return new Float((Math[method](number * 10 ** places) + 0) / 10 ** places);
  if (method !== 'common') fail(`the method of \`round\` is common, ceil or floor, not \`${text(method)}\``);
  if (value instanceof Decimal) return roundDecimal(value, places);
  if (!Number.isFinite(number) || (places >= 0 && !(value instanceof Float))) return positive(value);
  const size = Math.abs(number);
  const rounded =
    Math.sign(number) *
    (places >= 0 ? Number(fixed(size, Math.min(places, 99))) : Number(fixed(size / 10 ** -places, 0)) * 10 ** -places);
  return value instanceof Float ? new Float(rounded) : integer(BigInt(rounded));
}

function fileSize(value: Value, isBinary: boolean): string {
  const bytes = toFloat(value) ?? realNumber(value);
  const base = isBinary ? 1024 : 1000;
  if (bytes < base) return bytes === 1 ? '1 Byte' : `${Math.trunc(bytes)} Bytes`;
  let power = 1;
  while (power < 8 && bytes >= base ** (power + 1)) power++;
  const letter = 'kMGTPEZY'.charAt(power - 1);
  return `${fixed(bytes / base ** power, 1)} ${isBinary ? `${letter.toUpperCase()}i` : letter}B`;
}

export const NUMBER_FILTERS: Readonly<Record<string, Callable>> = builtins({
  'int value default? base?': toInteger,
  'float value default?': (value, fallback = new Float(0)) => {
    const number = toFloat(value);
    return number === undefined ? fallback : new Float(number);
  },
  'round value precision? method?': round,
  'abs x': (value) => (realNumber(value) < 0 || Object.is(realNumber(value), -0) ? negate(value) : positive(value)),
  'filesizeformat value binary?': (value, binary) => fileSize(value, binary === true),
});
