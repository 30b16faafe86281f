import { fail } from '../fault.ts';
import {
  Dict,
  isTuple,
  iterate,
  numeric,
  PyObject,
  typeName,
  Undefined,
  type Value,
  viewOf,
  wrongType,
} from './values.ts';

const sameKind = (left: Value[], right: Value[]): boolean =>
  isTuple(left) === isTuple(right) && viewOf(left)?.type === viewOf(right)?.type;

export function equal(left: Value, right: Value): boolean {
  if (typeof left === 'string' || typeof right === 'string') return left === right;
  const [a, b] = [numeric(left), numeric(right)];
  if (a !== undefined && b !== undefined) return a <= b && a >= b;
  if (left === right) return true;
  if (Array.isArray(left) && Array.isArray(right)) {
    return (
      sameKind(left, right) && left.length === right.length && left.every((item, at) => equal(item, right[at] as Value))
    );
  }
  if (left instanceof Dict && right instanceof Dict) {
    return (
      left.size === right.size &&
      [...left.entries()].every(([key, item]) => {
        const other = right.get(key);
        return other !== undefined && equal(item, other);
      })
    );
  }
  if (left instanceof PyObject && right instanceof PyObject) {
    return left.typeName === right.typeName && !!left.key && left.key() === right.key?.();
  }
  return left instanceof Undefined && right instanceof Undefined;
}

/** Negative, zero or positive; NaN when a float is not a number. */
export function compare(left: Value, right: Value): number {
  if (typeof left === 'string' && typeof right === 'string') return left < right ? -1 : left > right ? 1 : 0;
  const [a, b] = [numeric(left), numeric(right)];
  if (a !== undefined && b !== undefined) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
  if (Array.isArray(left) && Array.isArray(right) && sameKind(left, right)) {
    const at = left.findIndex((item, index) => index < right.length && !equal(item, right[index] as Value));
    return at < 0 ? left.length - right.length : compare(left[at] as Value, right[at] as Value);
  }
  const order = left instanceof PyObject ? left.compare?.(right) : undefined;
  if (order !== undefined) return order;
  for (const side of [left, right]) if (side instanceof Undefined) side.fail();
  return fail(`cannot compare ${typeName(left)} with ${typeName(right)}`);
}

export function contains(container: Value, item: Value): boolean {
  if (typeof container === 'string') {
    return container.includes(typeof item === 'string' ? item : wrongType(item, 'a string before `in`'));
  }
  if (container instanceof Dict) return container.get(item) !== undefined;
  return iterate(container).some((other) => equal(other, item));
}

/** Stable, also in reverse. */
export function sorted(items: readonly Value[], keyOf: (item: Value) => Value, isReversed = false): Value[] {
  const sign = isReversed ? -1 : 1;
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => sign * compare(a.key, b.key)).map(({ item }) => item);
}
