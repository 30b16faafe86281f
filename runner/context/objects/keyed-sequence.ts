import { compare, equal } from '../../template/python/compare.ts';
import { members, orElse } from '../../template/python/functions.ts';
import { repr } from '../../template/python/repr.ts';
import { Dict, PyObject, tuple, type Value } from '../../template/python/values.ts';

/** agate's MappedSequence: a row, a column, or the rows or columns of a table. Items have a position and may have a name. */
export class KeyedSequence extends PyObject {
  readonly typeName: string;
  readonly values: Value[];
  readonly names: readonly string[];
  readonly #own: Readonly<Record<string, Value>>;

  constructor(
    typeName: string,
    values: readonly Value[],
    names: readonly string[] = [],
    own: Readonly<Record<string, Value>> = {},
  ) {
    super();
    this.typeName = typeName;
    this.values = tuple(values);
    this.names = names;
    this.#own = own;
  }

  override attribute(name: string): Value | undefined {
    return Object.hasOwn(this.#own, name) ? this.#own[name] : MEMBERS.get(name)?.(this);
  }

  override attributeNames(): Iterable<string> {
    return [...this.names, ...Object.keys(this.#own), ...MEMBERS.keys()];
  }

  override item(key: Value): Value | undefined {
    if (typeof key === 'number') return this.values.at(key);
    return typeof key === 'string' ? this.values[this.names.indexOf(key)] : undefined;
  }

  override items(): readonly Value[] {
    return this.values;
  }

  override size(): number {
    return this.values.length;
  }

  override key(): string {
    return repr(this.values);
  }

  override compare(other: Value): number | undefined {
    return other instanceof KeyedSequence ? compare(this.values, other.values) : undefined;
  }

  override repr(): string {
    return `<agate.${this.typeName}: (${this.values.slice(0, 5).map(repr).join(', ')}${this.size() > 5 ? ', ...' : ''})>`;
  }
}

const pairs = ({ names, values }: KeyedSequence): [Value, Value][] =>
  names.map((name, index) => [name, values[index] ?? null]);

const MEMBERS = members<KeyedSequence>({
  values: ({ values }) => values,
  keys: ({ names }) => tuple(names),
  items: (self) => tuple(pairs(self).map((pair) => tuple(pair))),
  dict: (self) => new Dict(pairs(self)),
  'get key default?': (self, key, fallback = null) => orElse(self.item(key), fallback),
  'count value': ({ values }, wanted) => values.filter((value) => equal(value, wanted)).length,
});
