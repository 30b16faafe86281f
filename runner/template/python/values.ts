import { fail } from '../fault.ts';
import type { Session } from '../session.ts';

/** A Python value. `null` is None, a number or bigint is always an int, and an array is a list or a tuple. */
export type Value =
  null | boolean | number | bigint | string | Float | Value[] | Dict | Undefined | PyObject | Callable;
export type Named = ReadonlyMap<string, Value>;
export type Callable = (args: Value[], named: Named | undefined, session: Session) => Value;

/** Boxed, since `1.0` and `1` print differently. */
export class Float {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** A query's decimal, which keeps its digits. */
export class Decimal extends Float {
  readonly digits: string;

  constructor(digits: string) {
    super(Number(digits));
    this.digits = digits;
  }
}

/** Jinja's undefined: empty when printed, tested or looped over, and an error in any other use. */
export class Undefined {
  readonly describe: () => string;
  /** It stands for a name that nothing sets, so it will be undefined in every rendering. */
  readonly isUnknownName: boolean;

  constructor(describe: () => string, isUnknownName = false) {
    this.describe = describe;
    this.isUnknownName = isUnknownName;
  }

  fail(): never {
    return fail(this.describe());
  }
}

/** Any other object. Templates see only what these methods give, and so nothing of JavaScript. */
export abstract class PyObject {
  abstract readonly typeName: string;
  /** Whether it passes `is mapping`. */
  readonly isMapping?: boolean;
  /** Whether its attributes are the same in every rendering. */
  readonly isNamespace?: boolean;
  attribute?(name: string): Value | undefined;
  /** For suggestions. */
  attributeNames?(): Iterable<string>;
  item?(key: Value): Value | undefined;
  items?(): readonly Value[];
  size?(): number;
  call?(args: Value[], named: Named | undefined, session: Session): Value;
  /** Objects with the same key are equal. Without one, an object equals only itself. */
  key?(): string;
  /** Negative, zero or positive, or undefined if the two have no order. */
  compare?(other: Value): number | undefined;
  /** `this <operator> other`, or the reverse. */
  operate?(operator: string, other: Value, isReversed: boolean): Value | undefined;
  format?(specification: string): string;
  isTruthy?(): boolean;

  repr(): string {
    return `<${this.typeName}>`;
  }

  str(): string {
    return this.repr();
  }
}

const TUPLE = Symbol('tuple');
const VIEW = Symbol('view');
type Marked = Value[] & { [TUPLE]?: readonly string[]; [VIEW]?: { type: string; text: string | undefined } };

const UNNAMED: readonly string[] = [];

/** With `names`, its items are also attributes. */
export function tuple(items: readonly Value[], names = UNNAMED): Value[] {
  const marked: Marked = [...items];
  marked[TUPLE] = names;
  return marked;
}

export function namedItem(items: Value[], name: string): Value | undefined {
  return items[(items as Marked)[TUPLE]?.indexOf(name) ?? -1];
}

export function isTuple(items: Value[]): boolean {
  return TUPLE in items;
}

/** A `range` or a dict's keys, values or items: a list but for its name. */
export function view(type: string, items: Value[], text?: string): Value[] {
  (items as Marked)[VIEW] = { type, text };
  return items;
}

export function viewOf(items: Value[]): { type: string; text: string | undefined } | undefined {
  return (items as Marked)[VIEW];
}

export function integer(value: bigint): number | bigint {
  const near = Number(value);
  return Number.isSafeInteger(near) ? near : value;
}

/** Equal values have one key. */
function keyOf(value: Value): unknown {
  if (typeof value === 'string' || typeof value === 'number') return value;
  if (typeof value === 'boolean') return Number(value);
  if (value instanceof Float) return value.value;
  if (value instanceof Undefined) return undefined;
  if (value instanceof PyObject) return value.key ? `\0${value.typeName}:${value.key()}` : value;
  if (Array.isArray(value) && isTuple(value)) {
    return `\0${JSON.stringify(value.map(keyOf).map((key) => `${typeof key}:${String(key)}`))}`;
  }
  return Array.isArray(value) || value instanceof Dict ? fail(`a ${typeName(value)} cannot be a key`) : value;
}

export class Dict {
  readonly #entries = new Map<unknown, [Value, Value]>();

  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    return this.#entries.size;
  }

  get(key: Value): Value | undefined {
    return this.#entries.get(keyOf(key))?.[1];
  }

  set(key: Value, value: Value): void {
    const hashed = keyOf(key);
    const entry = this.#entries.get(hashed);
    if (entry) entry[1] = value;
    else this.#entries.set(hashed, [key, value]);
  }

  delete(key: Value): boolean {
    return this.#entries.delete(keyOf(key));
  }

  entries(): Iterable<readonly [Value, Value]> {
    return this.#entries.values();
  }

  keys(): Value[] {
    return Array.from(this.#entries.values(), ([key]) => key);
  }

  values(): Value[] {
    return Array.from(this.#entries.values(), ([, value]) => value);
  }
}

/** An object of dbt's that is plain data here: it is read as a dict, and has `to_dict()`. */
export class DataObject extends Dict {}

export function dictOf(members: Readonly<Record<string, Value>>): Dict {
  return new Dict(Object.entries(members));
}

/** What `map`, `select` and `zip` give. As in Python it is always true, has no length, and can be read once. */
export class Generator extends PyObject {
  readonly typeName = 'generator';
  readonly remaining: Value[];

  constructor(items: readonly Value[]) {
    super();
    this.remaining = [...items];
  }

  override items(): Value[] {
    return this.remaining.splice(0);
  }

  override repr(): string {
    return fail('a generator cannot be printed; add `| list` or `| join`');
  }
}

export function typeName(value: Value): string {
  if (value === null) return 'None';
  if (Array.isArray(value)) return viewOf(value)?.type ?? (isTuple(value) ? 'tuple' : 'list');
  if (value instanceof PyObject) return value.typeName;
  if (value instanceof Float) return 'float';
  if (value instanceof Dict) return 'dict';
  if (value instanceof Undefined) return 'undefined';
  if (typeof value === 'string') return 'str';
  if (typeof value === 'function') return 'function';
  return typeof value === 'boolean' ? 'bool' : 'int';
}

/** Fails for a value of the wrong type. An undefined one explains itself. */
export function wrongType(value: Value, wanted: string): never {
  if (value instanceof Undefined) value.fail();
  return fail(`expected ${wanted}, but got ${typeName(value)}${value instanceof Generator ? '; add `| list`' : ''}`);
}

export function truthy(value: Value | undefined): boolean {
  if (typeof value !== 'object' || value === null) return !!value;
  if (Array.isArray(value)) return value.length > 0;
  if (value instanceof Dict) return value.size > 0;
  if (value instanceof Float) return value.value !== 0;
  if (value instanceof Undefined) return false;
  return value.isTruthy?.() ?? value.size?.() !== 0;
}

export function iterate(value: Value): readonly Value[] {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return [...value];
  if (value instanceof Dict) return value.keys();
  if (value instanceof Undefined) return [];
  return value instanceof PyObject && value.items ? value.items() : wrongType(value, 'something to loop over');
}

export function sizeOf(value: Value): number {
  if (value instanceof Dict) return value.size;
  if (value instanceof PyObject) return value.size ? value.size() : wrongType(value, 'something with a length');
  const hasLength = Array.isArray(value) || typeof value === 'string' || value instanceof Undefined;
  return hasLength ? iterate(value).length : wrongType(value, 'something with a length');
}

/** An int, a bool or a float as a JavaScript number or bigint. */
export function numeric(value: Value): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value === 'boolean') return Number(value);
  return value instanceof Float ? value.value : undefined;
}
