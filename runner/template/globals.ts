import { fail } from './fault.ts';
import { Returned } from './macro.ts';
import { toDict } from './python/collection-methods.ts';
import { builtin, wholeNumber } from './python/functions.ts';
import { repr } from './python/repr.ts';
import { type Dict, PyObject, type Value, view } from './python/values.ts';

/** The limit of Jinja's sandbox, in which dbt renders. */
const LONGEST_RANGE = 100_000;

export class Namespace extends PyObject {
  readonly typeName = 'namespace';
  readonly members: Dict;

  constructor(members: Dict) {
    super();
    this.members = members;
  }

  override attribute(name: string): Value | undefined {
    return this.members.get(name);
  }

  override repr(): string {
    return `<Namespace ${repr(this.members)}>`;
  }
}

class Cycler extends PyObject {
  readonly typeName = 'cycler';
  readonly #items: readonly Value[];
  #position = 0;

  constructor(items: readonly Value[]) {
    super();
    this.#items = items.length > 0 ? items : fail('`cycler` needs values');
  }

  override attribute(name: string): Value | undefined {
    if (name === 'current') return this.#items[this.#position % this.#items.length];
    if (name === 'next') return () => this.#items[this.#position++ % this.#items.length] as Value;
    if (name !== 'reset') return undefined;
    return () => {
      this.#position = 0;
      return null;
    };
  }
}

const range = builtin('range', 'start stop? step?', (first, second?, third?) => {
  const [start, stop] = second === undefined ? [0, wholeNumber(first)] : [wholeNumber(first), wholeNumber(second)];
  const step = third === undefined ? 1 : wholeNumber(third) || fail('the step of `range` must not be zero');
  const length = Math.max(0, Math.ceil((stop - start) / step));
  if (length > LONGEST_RANGE) fail(`a \`range\` may hold at most ${LONGEST_RANGE} numbers`);
  const numbers: Value[] = [];
  for (let index = 0; index < length; index++) numbers.push(start + index * step);
  return view('range', numbers, `range(${start}, ${stop}${step === 1 ? '' : `, ${step}`})`);
});

/** Jinja's own global names, and dbt's `return`. */
export const GLOBALS: ReadonlyMap<string, Value> = new Map<string, Value>([
  ['range', range],
  ['dict', (args, named) => toDict(args[0], named)],
  ['namespace', (args, named) => new Namespace(toDict(args[0], named))],
  ['cycler', (args) => new Cycler(args)],
  [
    'joiner',
    builtin('joiner', 'sep?', (separator = ', ') => {
      let calls = 0;
      return () => (calls++ === 0 ? '' : separator);
    }),
  ],
  [
    'return',
    builtin('return', 'data', (value) => {
      throw new Returned(value);
    }),
  ],
]);
