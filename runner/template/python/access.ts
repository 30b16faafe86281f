import { didYouMean } from '../../core/suggest.ts';
import { fail } from '../fault.ts';
import { DICT_METHODS, LIST_METHODS, TUPLE_METHODS } from './collection-methods.ts';
import { braceFormat } from './format.ts';
import { wholeNumber } from './functions.ts';
import { repr } from './repr.ts';
import { STRING_METHODS } from './string-methods.ts';
import {
  DataObject,
  Dict,
  Float,
  isTuple,
  iterate,
  namedItem,
  PyObject,
  tuple,
  typeName,
  Undefined,
  type Value,
  view,
  viewOf,
  wrongType,
} from './values.ts';

/** A Python attribute, never an item. */
export function memberOf(target: Value, name: string): Value | undefined {
  if (target instanceof PyObject) return target.attribute?.(name);
  if (target instanceof DataObject && name === 'to_dict') return () => new Dict(target.entries());
  if (target instanceof Dict) return DICT_METHODS.get(name)?.(target);
  if (Array.isArray(target))
    return (isTuple(target) ? TUPLE_METHODS : LIST_METHODS).get(name)?.(target) ?? namedItem(target, name);
  if (target instanceof Float && name === 'is_integer') return () => Number.isInteger(target.value);
  if (typeof target !== 'string') return undefined;
  if (name === 'format') return (args, named) => braceFormat(target, args, named, itemOf);
  return STRING_METHODS.get(name)?.(target);
}

function elementOf(target: Value, key: Value): Value | undefined {
  if (target instanceof Dict)
    return key instanceof Dict || (Array.isArray(key) && !isTuple(key)) ? undefined : target.get(key);
  if (target instanceof PyObject) return target.item?.(key);
  if (typeof key !== 'number' && typeof key !== 'boolean') return undefined;
  return Array.isArray(target) || typeof target === 'string' ? iterate(target).at(Number(key)) : undefined;
}

function namesOf(target: Value): Iterable<string> {
  if (target instanceof PyObject) return target.attributeNames?.() ?? [];
  if (target instanceof Dict)
    return [...target.keys().filter((key) => typeof key === 'string'), ...DICT_METHODS.keys()];
  if (Array.isArray(target)) return LIST_METHODS.keys();
  return typeof target === 'string' ? STRING_METHODS.keys() : [];
}

function missing(target: Value, key: Value): Undefined {
  if (target instanceof Undefined) target.fail();
  return new Undefined(
    () =>
      typeof key === 'string'
        ? `${typeName(target)} has no \`${key}\`${didYouMean(key, namesOf(target))}`
        : `${typeName(target)} has no item ${repr(key)}`,
    target instanceof PyObject && target.isNamespace,
  );
}

/** `target.name`: the attribute, or else the item. */
export function attributeOf(target: Value, name: string): Value {
  let value = memberOf(target, name);
  if (value === undefined) value = elementOf(target, name);
  return value === undefined ? missing(target, name) : value;
}

/** `target[key]`: the item, or else the attribute. */
export function itemOf(target: Value, key: Value): Value {
  let value = elementOf(target, key);
  if (value === undefined && typeof key === 'string') value = memberOf(target, key);
  return value === undefined ? missing(target, key) : value;
}

export function slice(target: Value, start: Value, stop: Value, stride: Value): Value {
  const canSlice = typeof target === 'string' || Array.isArray(target) || (target instanceof PyObject && target.item);
  const items = canSlice ? iterate(target) : wrongType(target, 'a string or a list to slice');
  const step = stride === null ? 1 : wholeNumber(stride) || fail('the step of a slice must not be zero');
  const [lowest, highest] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const position = (bound: Value, fallback: number): number => {
    if (bound === null) return fallback;
    const index = wholeNumber(bound);
    return Math.min(highest, Math.max(lowest, index < 0 ? index + items.length : index));
  };
  const end = position(stop, step > 0 ? highest : lowest);
  const taken: Value[] = [];
  for (let at = position(start, step > 0 ? lowest : highest); step > 0 ? at < end : at > end; at += step)
    taken.push(items[at] as Value);
  if (typeof target === 'string') return taken.join('');
  const type = Array.isArray(target) ? viewOf(target)?.type : undefined;
  if (type) return view(type, taken);
  return Array.isArray(target) && !isTuple(target) ? taken : tuple(taken);
}
