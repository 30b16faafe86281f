import { fail } from '../fault.ts';
import { percentFormat } from './format.ts';
import {
  Decimal,
  Float,
  integer,
  isTuple,
  numeric,
  PyObject,
  tuple,
  typeName,
  Undefined,
  type Value,
  viewOf,
  wrongType,
} from './values.ts';

interface Operation {
  readonly sign: string;
  readonly whole?: (left: bigint, right: bigint) => bigint;
  readonly real: (left: number, right: number) => number;
}

function floatModulo(left: number, right: number): number {
  const rest = left % right;
  if (rest === 0) return right < 0 ? -0 : 0;
  return rest < 0 !== right < 0 ? rest + right : rest;
}

function floatFloor(left: number, right: number): number {
  const whole = Math.round((left - floatModulo(left, right)) / right);
  return whole === 0 ? 0 * (left / right) : whole;
}

const wholeModulo = (left: bigint, right: bigint): bigint => ((left % right) + right) % right;

const ADD: Operation = { sign: '+', whole: (a, b) => a + b, real: (a, b) => a + b };
const SUBTRACT: Operation = { sign: '-', whole: (a, b) => a - b, real: (a, b) => a - b };
const MULTIPLY: Operation = { sign: '*', whole: (a, b) => a * b, real: (a, b) => a * b };
const DIVIDE: Operation = { sign: '/', real: (a, b) => a / b };
const FLOOR_DIVIDE: Operation = { sign: '//', whole: (a, b) => (a - wholeModulo(a, b)) / b, real: floatFloor };
const MODULO: Operation = { sign: '%', whole: wholeModulo, real: floatModulo };
const POWER: Operation = { sign: '**', whole: (a, b) => a ** b, real: (a, b) => a ** b };

/** An int or a decimal as its digits and the number of them after the point. */
function scaled(value: Value): [bigint, number] | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return [BigInt(value), 0];
  const parts = value instanceof Decimal ? /^(-?\d+)(?:\.(\d+))?$/.exec(value.digits) : null;
  return parts ? [BigInt(`${parts[1]}${parts[2] ?? ''}`), parts[2]?.length ?? 0] : undefined;
}

function exactly({ sign, whole }: Operation, left: Value, right: Value): Decimal | undefined {
  const [a, b] = [scaled(left), scaled(right)];
  if (!a || !b || !whole || !['+', '-', '*'].includes(sign)) return undefined;
  const scale = sign === '*' ? a[1] + b[1] : Math.max(a[1], b[1]);
  const widened = ([digits, own]: [bigint, number]): bigint =>
    sign === '*' ? digits : digits * 10n ** BigInt(scale - own);
  const result = whole(widened(a), widened(b));
  const digits = String(result < 0n ? -result : result).padStart(scale + 1, '0');
  return new Decimal(
    (result < 0n ? '-' : '') + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits),
  );
}

function apply(operation: Operation, left: Value, right: Value): Value {
  const { sign, whole, real } = operation;
  const [a, b] = [numeric(left), numeric(right)];
  if (a === undefined || b === undefined) {
    const result =
      (left instanceof PyObject ? left.operate?.(sign, right, false) : undefined) ??
      (right instanceof PyObject ? right.operate?.(sign, left, true) : undefined);
    if (result !== undefined) return result;
    for (const side of [left, right]) if (side instanceof Undefined) side.fail();
    const advice =
      sign === '+' && (typeof left === 'string' || typeof right === 'string') ? '; `~` joins values as text' : '';
    return fail(`cannot apply \`${sign}\` to ${typeName(left)} and ${typeName(right)}${advice}`);
  }
  const isPower = operation === POWER;
  if (isPower ? Number(a) === 0 && b < 0 : Number(b) === 0 && '//%'.includes(sign)) fail('division by zero');
  if (whole && !(left instanceof Float || right instanceof Float || (isPower && b < 0)))
    return integer(whole(BigInt(a), BigInt(b)));
  const result = real(Number(a), Number(b));
  if (isPower && !Number.isFinite(result)) fail('the power is too large, or not a real number');
  return exactly(operation, left, right) ?? new Float(result);
}

const isSequence = (value: Value): value is Value[] => Array.isArray(value) && !viewOf(value);

export function add(left: Value, right: Value): Value {
  if (typeof left === 'string' && typeof right === 'string') return left + right;
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left + right)) return left + right;
  if (isSequence(left) && isSequence(right) && isTuple(left) === isTuple(right)) {
    return isTuple(left) ? tuple([...left, ...right]) : [...left, ...right];
  }
  return apply(ADD, left, right);
}

function repeated(value: Value, times: Value): Value | undefined {
  if (typeof times !== 'number' && typeof times !== 'boolean') return undefined;
  const count = Math.max(0, Number(times));
  if (typeof value === 'string') return value.repeat(count);
  if (!isSequence(value)) return undefined;
  const items = Array.from({ length: count * value.length }, (_, index) => value[index % value.length] as Value);
  return isTuple(value) ? tuple(items) : items;
}

export const multiply = (left: Value, right: Value): Value =>
  repeated(left, right) ?? repeated(right, left) ?? apply(MULTIPLY, left, right);
export const subtract = (left: Value, right: Value): Value => apply(SUBTRACT, left, right);
export const divide = (left: Value, right: Value): Value => apply(DIVIDE, left, right);
export const floorDivide = (left: Value, right: Value): Value => apply(FLOOR_DIVIDE, left, right);
export const power = (left: Value, right: Value): Value => apply(POWER, left, right);
export const modulo = (left: Value, right: Value): Value =>
  typeof left === 'string' ? percentFormat(left, right) : apply(MODULO, left, right);

export function positive(value: Value): Value {
  return value instanceof Float ? value : (numeric(value) ?? wrongType(value, 'a number'));
}

export function negate(value: Value): Value {
  return apply(MULTIPLY, value instanceof PyObject ? value : positive(value), -1);
}
