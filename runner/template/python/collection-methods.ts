import { fail } from '../fault.ts';
import { contains, equal, sorted } from './compare.ts';
import { members, orElse, wholeNumber } from './functions.ts';
import { repr } from './repr.ts';
import { Dict, iterate, type Named, PyObject, truthy, tuple, type Value, view } from './values.ts';

/** Python's methods that change an object give None. */
const none = (_effect: unknown): null => null;

function indexOf(self: Value[], item: Value, start = 0): number {
  const index = self.findIndex((other, at) => at >= start && equal(other, item));
  return index < 0 ? fail(`${repr(item)} is not in the list`) : index;
}

function refill(self: Value[], items: readonly Value[]): null {
  for (const [index, item] of items.entries()) self[index] = item;
  return null;
}

const READING = {
  'index value start?': (self: Value[], item: Value, start: Value = 0): Value =>
    indexOf(self, item, wholeNumber(start)),
  'count value': (self: Value[], item: Value): Value => self.filter((other) => equal(other, item)).length,
};

export const TUPLE_METHODS = members<Value[]>(READING);

export const LIST_METHODS = members<Value[]>({
  ...READING,
  'append object': (self, item) => none(self.push(item)),
  'extend iterable': (self, items) => refill(self, [...self, ...iterate(items)]),
  'insert index object': (self, index, item) => none(self.splice(wholeNumber(index), 0, item)),
  'remove value': (self, item) => none(self.splice(indexOf(self, item), 1)),
  'pop index?': (self, index = -1) =>
    self.at(wholeNumber(index)) === undefined
      ? fail('the list has no such item to pop')
      : (self.splice(wholeNumber(index), 1)[0] as Value),
  'sort reverse?': (self, reverse) =>
    refill(
      self,
      sorted(self, (item) => item, truthy(reverse)),
    ),
  reverse: (self) => none(self.reverse()),
  clear: (self) => none(self.splice(0)),
  copy: (self) => [...self],
});

/** Python's `dict(source, **named)`. */
export function toDict(source: Value | undefined, named?: Named, into = new Dict()): Dict {
  if (source instanceof Dict) for (const [key, value] of [...source.entries()]) into.set(key, value);
  else {
    for (const pair of iterate(orElse(source, [])).map(iterate)) {
      if (pair.length !== 2) fail('a dict is made from pairs of a key and a value');
      into.set(pair[0] as Value, pair[1] as Value);
    }
  }
  for (const [key, value] of named ?? []) into.set(key, value);
  return into;
}

export const pairsOf = (self: Dict): Value[] => Array.from(self.entries(), (pair) => tuple(pair));

export const DICT_METHODS = members<Dict>(
  {
    keys: (self) => view('dict_keys', self.keys()),
    values: (self) => view('dict_values', self.values()),
    items: (self) => view('dict_items', pairsOf(self)),
    copy: (self) => new Dict(self.entries()),
    clear: (self) => none(self.keys().map((key) => self.delete(key))),
    'get key default?': (self, key, fallback = null) => orElse(self.get(key), fallback),
    'fromkeys iterable value?': (_, keys, value = null) => new Dict(iterate(keys).map((key) => [key, value])),
    'setdefault key default?': (self, key, fallback = null) => {
      if (self.get(key) === undefined) self.set(key, fallback);
      return self.get(key) as Value;
    },
    'pop key default?': (self, key, fallback?) => {
      const value = self.get(key);
      if (value === undefined) return fallback === undefined ? fail(`the dict has no key ${repr(key)}`) : fallback;
      self.delete(key);
      return value;
    },
    popitem: (self) => {
      const last = [...self.entries()].at(-1) ?? fail('the dict is empty');
      self.delete(last[0]);
      return tuple(last);
    },
    '__setitem__ key value': (self, key, value) => none(self.set(key, value)),
  },
  { update: (self) => (args, named) => none(toDict(args[0], named, self)) },
);

/** Python's set, but in order of insertion, so that the SQL made from one is the same on every run. */
export class PySet extends PyObject {
  readonly typeName = 'set';
  readonly members: Dict;

  constructor(items: readonly Value[]) {
    super();
    this.members = new Dict(items.map((item) => [item, null]));
  }

  override items(): Value[] {
    return this.members.keys();
  }

  override size(): number {
    return this.members.size;
  }

  override key(): string {
    return this.items().map(repr).sort().join();
  }

  override attribute(name: string): Value | undefined {
    return SET_METHODS.get(name)?.(this);
  }

  override operate(operator: string, other: Value, isReversed: boolean): Value | undefined {
    return operator === '-' && !isReversed && other instanceof PySet ? new PySet(without(this, other)) : undefined;
  }

  override repr(): string {
    return this.size() === 0 ? 'set()' : `{${this.items().map(repr).join(', ')}}`;
  }
}

function without(items: Value, unwanted: Value): Value[] {
  const { members: excluded } = new PySet(iterate(unwanted));
  return iterate(items).filter((item) => !contains(excluded, item));
}

const SET_METHODS = members<PySet>(
  {
    'add element': (self, item) => none(self.members.set(item, null)),
    'discard element': (self, item) => none(self.members.delete(item)),
    'remove element': (self, item) => (self.members.delete(item) ? null : fail(`${repr(item)} is not in the set`)),
    'update other': (self, other) => none(iterate(other).map((item) => self.members.set(item, null))),
    copy: (self) => new PySet(self.items()),
    'intersection other': (self, other) => new PySet(without(self, without(self, other))),
    'difference other': (self, other) => new PySet(without(self, other)),
    'symmetric_difference other': (self, other) => new PySet([...without(self, other), ...without(other, self)]),
    'issubset other': (self, other) => without(self, other).length === 0,
    'issuperset other': (self, other) => without(other, self).length === 0,
    'isdisjoint other': (self, other) => without(self, other).length === self.size(),
  },
  { union: (self) => (others) => new PySet([self, ...others].flatMap(iterate)) },
);
