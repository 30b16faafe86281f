import { Decimal, type Value } from './values.ts';

// Python's decimal arithmetic, for the numbers that a query gives.

/** `digits` times ten to the `power`. */
interface Parts {
  readonly digits: bigint;
  readonly power: number;
}

const PRECISION = 28;

const sizeOf = (digits: bigint): bigint => (digits < 0n ? -digits : digits);
const lengthOf = (digits: bigint): number => String(sizeOf(digits)).length;
const shifted = (digits: bigint, places: number): bigint => digits * 10n ** BigInt(places);

function parse(written: string): Parts | undefined {
  const [, whole, fraction = '', power = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e([-+]\d+))?$/i.exec(written) ?? [];
  return whole === undefined ? undefined : { digits: BigInt(whole + fraction), power: Number(power) - fraction.length };
}

function partsOf(value: Value): Parts | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return { digits: BigInt(value), power: 0 };
  return value instanceof Decimal ? parse(value.digits) : undefined;
}

function made({ digits, power }: Parts): Decimal {
  const sign = digits < 0n ? '-' : '';
  const written = String(sizeOf(digits));
  const leading = power + written.length - 1;
  if (power > 0 || leading < -6) {
    return new Decimal(`${sign}${written.replace(/^(.)(?=.)/, '$1.')}E${leading < 0 ? '' : '+'}${leading}`);
  }
  const padded = written.padStart(1 - power, '0');
  return new Decimal(sign + (power < 0 ? `${padded.slice(0, power)}.${padded.slice(power)}` : padded));
}

/** A half goes to the even digit. */
function rescaled({ digits, power }: Parts, wanted: number): Parts {
  if (wanted <= power) return { digits: shifted(digits, power - wanted), power: wanted };
  const unit = shifted(1n, wanted - power);
  const [kept, twice] = [sizeOf(digits) / unit, (sizeOf(digits) % unit) * 2n];
  const size = twice > unit || (twice === unit && kept % 2n === 1n) ? kept + 1n : kept;
  return { digits: digits < 0n ? -size : size, power: wanted };
}

function quotient(left: Parts, right: Parts): Parts {
  const extra = PRECISION + lengthOf(right.digits) + 1;
  const dividend = shifted(left.digits, extra);
  let [digits, power] = [dividend / right.digits, left.power - right.power - extra];
  // A last 1 stands for the remainder, so that what is more than a half never rounds as one.
  if (dividend % right.digits !== 0n) return { digits: digits * 10n + (digits < 0n ? -1n : 1n), power: power - 1 };
  for (; power < left.power - right.power && digits % 10n === 0n; power++) digits /= 10n;
  return { digits, power };
}

function operate(sign: string, left: Parts, right: Parts): Parts | undefined {
  const power = Math.min(left.power, right.power);
  const [a, b] = [rescaled(left, power).digits, rescaled(right, power).digits];
  switch (sign) {
    case '+':
      return { digits: a + b, power };
    case '-':
      return { digits: a - b, power };
    case '*':
      return { digits: left.digits * right.digits, power: left.power + right.power };
    case '/':
      return quotient(left, right);
    case '//':
      return { digits: a / b, power: 0 };
    case '%':
      return { digits: a % b, power };
    default:
      return undefined;
  }
}

export function decimalOf(written: string): Decimal {
  const parts = parse(written);
  return parts ? made(parts) : new Decimal(written);
}

/** Undefined unless one side is a decimal and the other a decimal or an int. */
export function decimalOperation(sign: string, left: Value, right: Value): Decimal | undefined {
  if (!(left instanceof Decimal || right instanceof Decimal)) return undefined;
  const [a, b] = [partsOf(left), partsOf(right)];
  const result = a && b && operate(sign, a, b);
  return result && made(rescaled(result, result.power + Math.max(0, lengthOf(result.digits) - PRECISION)));
}

export function roundDecimal(value: Decimal, places: number): Decimal {
  const parts = partsOf(value);
  return parts ? made(rescaled(parts, -places)) : value;
}
