import { fail } from './fault.ts';
import { equal } from './python/compare.ts';
import { PyObject, Undefined, type Value } from './python/values.ts';

export type Recursion = (items: Value, depth: number) => string;

/** A running `for`, which its body sees as `loop`. */
export class Loop extends PyObject {
  readonly typeName = 'loop';
  index = -1;
  current: Value = null;
  readonly #source: readonly Value[];
  readonly #accepts: ((item: Value) => boolean) | undefined;
  readonly #accepted: Value[] = [];
  readonly #recursion: Recursion | undefined;
  readonly #depth: number;
  #tried = 0;
  #lastSeen: Value | undefined;

  constructor(items: readonly Value[], accepts?: (item: Value) => boolean, recursion?: Recursion, depth = 0) {
    super();
    this.#source = items;
    this.#accepts = accepts;
    this.#recursion = recursion;
    this.#depth = depth;
  }

  /** The filter runs no further ahead than is needed, since it may read what the body changes. */
  #upTo(index: number): readonly Value[] {
    if (!this.#accepts) return this.#source;
    while (this.#accepted.length <= index && this.#tried < this.#source.length) {
      const item = this.#source[this.#tried++] as Value;
      if (this.#accepts(item)) this.#accepted.push(item);
    }
    return this.#accepted;
  }

  advance(): boolean {
    const next = this.#upTo(this.index + 1)[this.index + 1];
    if (next === undefined) return false;
    this.index++;
    this.current = next;
    return true;
  }

  override size(): number {
    return this.#upTo(Infinity).length;
  }

  #neighbour(index: number, name: string): Value {
    const item = this.#upTo(index)[index];
    return item === undefined ? new Undefined(() => `there is no ${name} item`) : item;
  }

  override attribute(name: string): Value | undefined {
    const { index } = this;
    switch (name) {
      case 'index':
        return index + 1;
      case 'index0':
        return index;
      case 'first':
        return index === 0;
      case 'last':
        return this.#upTo(index + 1).length <= index + 1;
      case 'length':
        return this.size();
      case 'revindex':
        return this.size() - index;
      case 'revindex0':
        return this.size() - index - 1;
      case 'depth':
        return this.#depth + 1;
      case 'depth0':
        return this.#depth;
      case 'previtem':
        return this.#neighbour(index - 1, 'previous');
      case 'nextitem':
        return this.#neighbour(index + 1, 'next');
      case 'cycle':
        return (args) => (args.length > 0 ? (args[index % args.length] as Value) : fail('`loop.cycle` needs values'));
      case 'changed':
        return (args) => {
          const isChanged = this.#lastSeen === undefined || !equal(this.#lastSeen, args);
          this.#lastSeen = args;
          return isChanged;
        };
      default:
        return undefined;
    }
  }

  override call([items = null]: Value[]): Value {
    return this.#recursion ? this.#recursion(items, this.#depth + 1) : fail('only a `recursive` loop can be called');
  }
}
