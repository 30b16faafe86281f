import { didYouMean } from '../../core/suggest.ts';
import { fail } from '../fault.ts';
import { type Callable, type Named, numeric, PyObject, type Value, wrongType } from './values.ts';

/** An optional parameter that was not given is `undefined`, so JavaScript's defaults apply. */
export type Implementation = (...args: Value[]) => Value;

/** Puts arguments in the order of `parameters`: names with spaces between, where `name?` is optional. */
export function bind(name: string, parameters: string, args: Value[], named: Named | undefined): Value[] {
  const { names, required } = parsed(parameters);
  if (args.length > names.length)
    fail(`\`${name}\` takes at most ${names.length} argument(s), but was given ${args.length}`);
  if (!named && args.length >= required) return args;
  const bound = [...args];
  for (const [key, value] of named ?? []) {
    const index = names.indexOf(key);
    if (index < 0) fail(`\`${name}\` takes no argument \`${key}\`${didYouMean(key, names)}`);
    if (index < args.length) fail(`\`${name}\` was given \`${key}\` twice`);
    bound[index] = value;
  }
  for (let index = 0; index < required; index++)
    if (bound[index] === undefined) fail(`\`${name}\` needs \`${names[index]}\``);
  return bound;
}

const signatures = new Map<string, { names: string[]; required: number }>();

function parsed(parameters: string): { names: string[]; required: number } {
  let signature = signatures.get(parameters);
  if (!signature) {
    const words = parameters.split(' ').filter(Boolean);
    signature = {
      names: words.map((word) => word.replace('?', '')),
      required: words.filter((word) => !word.endsWith('?')).length,
    };
    signatures.set(parameters, signature);
  }
  return signature;
}

export function builtin(name: string, parameters: string, implementation: Implementation): Callable {
  return (args, named) => implementation(...bind(name, parameters, args, named));
}

/** Functions from a table whose keys are a name and its parameters, such as `'split sep? maxsplit?'`. */
export function builtins(table: Readonly<Record<string, Implementation>>): Record<string, Callable> {
  const functions: Record<string, Callable> = {};
  for (const [key, implementation] of Object.entries(table)) {
    const [name, parameters] = splitKey(key);
    functions[name] = builtin(name, parameters, implementation);
  }
  return functions;
}

function splitKey(key: string): [string, string] {
  const space = key.indexOf(' ');
  return space < 0 ? [key, ''] : [key.slice(0, space), key.slice(space + 1)];
}

/** Gives an attribute of an object. */
export type Members<Self> = ReadonlyMap<string, (self: Self) => Value>;

/** The attributes of a type: its methods, keyed as for `builtins`, and its properties. */
export function members<Self>(
  methods: Readonly<Record<string, (self: Self, ...args: Value[]) => Value>>,
  properties: Readonly<Record<string, (self: Self) => Value>> = {},
): Members<Self> {
  const all = new Map(Object.entries(properties));
  for (const [key, method] of Object.entries(methods)) {
    const [name, parameters] = splitKey(key);
    all.set(name, (self) => (args, named) => method(self, ...bind(name, parameters, args, named)));
  }
  return all;
}

/** An object of fixed attributes: a module, or a class when it can be called. */
export class Module extends PyObject {
  readonly typeName: string;
  readonly #members: Readonly<Record<string, Value>>;

  constructor(name: string, attributes: Readonly<Record<string, Value>>, call?: Callable) {
    super();
    this.typeName = name;
    this.#members = attributes;
    if (call) this.call = call;
  }

  override attribute(name: string): Value | undefined {
    return Object.hasOwn(this.#members, name) ? this.#members[name] : undefined;
  }

  override attributeNames(): string[] {
    return Object.keys(this.#members);
  }
}

export function text(value: Value): string {
  return typeof value === 'string' ? value : wrongType(value, 'a string');
}

export function wholeNumber(value: Value): number {
  const isWhole = typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint';
  return isWhole ? Number(value) : wrongType(value, 'an integer');
}

export function realNumber(value: Value): number {
  return Number(numeric(value) ?? wrongType(value, 'a number'));
}

/** Like `??`, but None is a value. */
export function orElse(value: Value | undefined, fallback: Value): Value {
  return value === undefined ? fallback : value;
}
