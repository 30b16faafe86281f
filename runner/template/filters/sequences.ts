import { fail } from '../fault.ts';
import { itemOf } from '../python/access.ts';
import { add } from '../python/arithmetic.ts';
import { pairsOf } from '../python/collection-methods.ts';
import { compare, equal, sorted } from '../python/compare.ts';
import { builtins, orElse, wholeNumber } from '../python/functions.ts';
import { str } from '../python/repr.ts';
import {
  type Callable,
  Dict,
  Generator,
  iterate,
  sizeOf,
  truthy,
  tuple,
  Undefined,
  type Value,
  wrongType,
} from '../python/values.ts';
import { testNamed } from './tests.ts';

type Getter = (item: Value) => Value;

const EMPTY = new Undefined(() => 'the sequence is empty');

/** Reads a path such as `config.tags.0`. */
export function getter(attribute: Value = null, fallback: Value = null): Getter {
  if (attribute === null) return (item) => item;
  const path =
    typeof attribute === 'string'
      ? attribute.split('.').map((part) => (/^\d+$/.test(part) ? Number(part) : part))
      : [attribute];
  return (item) =>
    path.reduce((target: Value, key) => {
      const value = itemOf(target, key);
      return value instanceof Undefined && fallback !== null ? fallback : value;
    }, item);
}

function sortKey(isCaseSensitive: Value | undefined, attribute?: Value, fallback?: Value): Getter {
  const get = getter(attribute, fallback);
  return (item) => {
    const key = get(item);
    return typeof key === 'string' && !truthy(isCaseSensitive) ? key.toLowerCase() : key;
  };
}

function extreme(items: Value, key: Getter, sign: number): Value {
  const all = iterate(items);
  return all.length === 0
    ? EMPTY
    : all.reduce((best, item) => (sign * compare(key(item), key(best)) > 0 ? item : best));
}

function groupBy(items: Value, attribute: Value, fallback?: Value, isCaseSensitive?: Value): Value {
  const key = sortKey(isCaseSensitive, attribute, fallback);
  const runs: Value[][] = [];
  for (const item of sorted(iterate(items), key)) {
    const run = runs.at(-1);
    if (run && equal(key(run[0] as Value), key(item))) run.push(item);
    else runs.push([item]);
  }
  return runs.map((run) => tuple([getter(attribute, fallback)(run[0] as Value), run], ['grouper', 'list']));
}

function batch(items: Value, size: Value, filler: Value = null): Value {
  const all = iterate(items);
  const length = wholeNumber(size) > 0 ? wholeNumber(size) : fail('the size of a batch must be positive');
  const batches = Array.from({ length: Math.ceil(all.length / length) }, (_, index) =>
    all.slice(index * length, (index + 1) * length),
  );
  const last = batches.at(-1);
  while (last && filler !== null && last.length < length) last.push(filler);
  return new Generator(batches);
}

function slices(items: Value, count: Value, filler: Value = null): Value {
  const rest = [...iterate(items)];
  const length = wholeNumber(count) || fail('the number of slices must not be zero');
  const [size, longer] = [Math.floor(rest.length / length), rest.length % length];
  return new Generator(
    Array.from({ length }, (_, index) =>
      index < longer ? rest.splice(0, size + 1) : [...rest.splice(0, size), ...(filler === null ? [] : [filler])],
    ),
  );
}

function selection(keeps: boolean, byAttribute: boolean): Callable {
  return ([items = null, ...rest], named, session) => {
    const get = getter(byAttribute ? (rest.shift() ?? fail('the name of an attribute is missing')) : null);
    const [test, ...args] = rest;
    const passes = (value: Value): boolean =>
      truthy(test === undefined ? value : testNamed(str(test))([value, ...args], named, session));
    return new Generator(truthy(items) ? iterate(items).filter((item) => passes(get(item)) === keeps) : []);
  };
}

export const SEQUENCE_FILTERS: Readonly<Record<string, Callable>> = {
  ...builtins({
    'length obj': sizeOf,
    'count obj': sizeOf,
    'list value': (items) => [...iterate(items)],
    'first seq': (items) => orElse(items instanceof Generator ? items.remaining.shift() : iterate(items)[0], EMPTY),
    'last seq': (items) => orElse(iterate(items).at(-1), EMPTY),
    'join value d? attribute?': (items, separator = '', attribute?) =>
      iterate(items).map(getter(attribute)).map(str).join(str(separator)),
    'reverse value': (items) => {
      const reversed = iterate(items).toReversed();
      return typeof items === 'string'
        ? reversed.join('')
        : items instanceof Generator
          ? reversed
          : new Generator(reversed);
    },
    'sort value reverse? case_sensitive? attribute?': (items, reverse, isCaseSensitive, attribute = null) => {
      const keys = (typeof attribute === 'string' ? attribute.split(',') : [attribute]).map((one) =>
        sortKey(isCaseSensitive, one),
      );
      return sorted(iterate(items), (item) => keys.map((key) => key(item)), truthy(reverse));
    },
    'dictsort value case_sensitive? by? reverse?': (dict, isCaseSensitive, by = 'key', reverse?) => {
      if (by !== 'key' && by !== 'value') fail("`dictsort` sorts by 'key' or by 'value'");
      return sorted(
        pairsOf(dict instanceof Dict ? dict : wrongType(dict, 'a dict')),
        sortKey(isCaseSensitive, by === 'key' ? 0 : 1),
        truthy(reverse),
      );
    },
    'items value': (dict) =>
      new Generator(dict instanceof Undefined ? [] : pairsOf(dict instanceof Dict ? dict : wrongType(dict, 'a dict'))),
    'unique value case_sensitive? attribute?': (items, isCaseSensitive, attribute) => {
      const key = sortKey(isCaseSensitive, attribute);
      const seen = new Dict();
      for (const item of iterate(items)) if (seen.get(key(item)) === undefined) seen.set(key(item), item);
      return new Generator(seen.values());
    },
    'min value case_sensitive? attribute?': (items, isCaseSensitive, attribute) =>
      extreme(items, sortKey(isCaseSensitive, attribute), -1),
    'max value case_sensitive? attribute?': (items, isCaseSensitive, attribute) =>
      extreme(items, sortKey(isCaseSensitive, attribute), 1),
    'sum iterable attribute? start?': (items, attribute, start = 0) =>
      iterate(items).map(getter(attribute)).reduce(add, start),
    'groupby value attribute default? case_sensitive?': groupBy,
    'batch value linecount fill_with?': batch,
    'slice value slices fill_with?': slices,
  }),
  select: selection(true, false),
  reject: selection(false, false),
  selectattr: selection(true, true),
  rejectattr: selection(false, true),
};
