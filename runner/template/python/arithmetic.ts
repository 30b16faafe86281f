import { fail } from '../fault.ts';
import { decimalOperation } from './decimal.ts';
import { percentFormat } from './format.ts';
import {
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
  return decimalOperation(sign, left, right) ?? new Float(result);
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
