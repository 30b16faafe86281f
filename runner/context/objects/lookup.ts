import { builtin, orElse, text } from '../../template/python/functions.ts';
import { PyObject, type Value } from '../../template/python/values.ts';

/** A mapping whose members are made on demand: a package of macros, `builtins`, `context`. */
export class Lookup extends PyObject {
  readonly typeName: string;
  override readonly isMapping = true;
  override readonly isNamespace = true;
  readonly #find: (name: string) => Value | undefined;
  readonly #names: () => Iterable<string>;

  constructor(typeName: string, find: (name: string) => Value | undefined, names: () => Iterable<string>) {
    super();
    this.typeName = typeName;
    this.#find = find;
    this.#names = names;
  }

  override attribute(name: string): Value | undefined {
    const found = this.#find(name);
    if (found !== undefined) return found;
    if (name === 'get')
      return builtin(name, 'key default?', (key, fallback = null) => orElse(this.#find(text(key)), fallback));
    return name === 'keys' ? () => this.items() : undefined;
  }

  override attributeNames(): Iterable<string> {
    return this.#names();
  }

  override items(): Value[] {
    return [...this.#names()];
  }
}
