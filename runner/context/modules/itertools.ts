import { fail } from '../../template/fault.ts';
import { slice } from '../../template/python/access.ts';
import { add } from '../../template/python/arithmetic.ts';
import { builtins, Module, orElse, wholeNumber } from '../../template/python/functions.ts';
import { Generator, iterate, truthy, tuple, type Value } from '../../template/python/values.ts';

const tuples = (rows: readonly (readonly Value[])[]): Generator => new Generator(rows.map((row) => tuple(row)));

/** Python's `zip`: as long as the shortest, or with a `filler`, as the longest. */
export function zip(sequences: readonly Value[], filler?: Value): Generator {
  const lists = sequences.map(iterate);
  const lengths = lists.map(({ length }) => length);
  const length = lists.length === 0 ? 0 : filler === undefined ? Math.min(...lengths) : Math.max(...lengths);
  return tuples(Array.from({ length }, (_, index) => lists.map((list) => orElse(list[index], filler ?? null))));
}

/** The choices of `size` items, where `allows` says which position may follow those already taken. */
function choices(items: Value, size: Value, allows: (taken: readonly number[], next: number) => boolean): Generator {
  const pool = iterate(items);
  let rows: number[][] = [[]];
  for (let left = size === null ? pool.length : wholeNumber(size); left > 0; left--) {
    rows = rows.flatMap((taken) =>
      [...pool.keys()].filter((next) => allows(taken, next)).map((next) => [...taken, next]),
    );
  }
  return tuples(rows.map((row) => row.map((index) => pool[index] as Value)));
}

const endless = (name: string) => (): never =>
  fail(`\`itertools.${name}\` without an end is not supported; use \`range\` or \`loop.cycle\``);

/** `modules.itertools`. */
export function itertoolsModule(): Module {
  const chain = (sequences: readonly Value[]): Generator => new Generator(sequences.flatMap(iterate));
  return new Module('itertools', {
    ...builtins({
      'permutations iterable r?': (items, size = null) => choices(items, size, (taken, next) => !taken.includes(next)),
      'combinations iterable r': (items, size) => choices(items, size, (taken, next) => next > (taken.at(-1) ?? -1)),
      'combinations_with_replacement iterable r': (items, size) =>
        choices(items, size, (taken, next) => next >= (taken.at(-1) ?? 0)),
      'repeat object times?': (item, times?) =>
        times === undefined
          ? endless('repeat')()
          : new Generator(Array.from({ length: wholeNumber(times) }, () => item)),
      'compress data selectors': (items, selectors) => {
        const kept = iterate(selectors);
        return new Generator(iterate(items).filter((_, index) => truthy(kept[index])));
      },
      'islice iterable start stop? step?': (items, first, second?, step = null) =>
        new Generator(
          iterate(slice([...iterate(items)], second === undefined ? null : first, orElse(second, first), step)),
        ),
      'tee iterable n?': (items, count = 2) => {
        const all = iterate(items);
        return tuple(Array.from({ length: wholeNumber(count) }, () => new Generator(all)));
      },
    }),
    count: endless('count'),
    cycle: endless('cycle'),
    chain: new Module('chain', builtins({ 'from_iterable iterable': (sequences) => chain(iterate(sequences)) }), chain),
    zip_longest: (sequences, named) => zip(sequences, named?.get('fillvalue') ?? null),
    starmap: ([macro = null, rows = null], _named, session) =>
      new Generator(iterate(rows).map((row) => session.call(macro, [...iterate(row)]))),
    accumulate: ([items = null, combine], named, session) => {
      const initial = named?.get('initial') ?? null;
      const totals: Value[] = initial === null ? [] : [initial];
      for (const item of iterate(items)) {
        const last = totals.at(-1);
        totals.push(last === undefined ? item : combine ? session.call(combine, [last, item]) : add(last, item));
      }
      return new Generator(totals);
    },
    product: (sequences, named) => {
      const once = sequences.map(iterate);
      const pools = Array.from({ length: wholeNumber(named?.get('repeat') ?? 1) }, () => once).flat();
      return tuples(
        pools.reduce<Value[][]>((rows, pool) => rows.flatMap((row) => pool.map((item) => [...row, item])), [[]]),
      );
    },
  });
}
