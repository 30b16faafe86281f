import { fail } from './fault.ts';
import { filterNamed } from './filters/registry.ts';
import { testNamed } from './filters/tests.ts';
import { Namespace } from './globals.ts';
import { Loop, type Recursion } from './loop.ts';
import { Macro, type MacroBody, type Signature } from './macro.ts';
import { add, divide, floorDivide, modulo, multiply, negate, positive, power, subtract } from './python/arithmetic.ts';
import { compare, contains, equal } from './python/compare.ts';
import { str } from './python/repr.ts';
import { Dict, iterate, type Named, truthy, tuple, typeName, Undefined, type Value } from './python/values.ts';
import type { Session } from './session.ts';

/** What compiled templates call. */
export const helpers = {
  str,
  truthy,
  iterate,
  tuple,
  add,
  subtract,
  multiply,
  divide,
  floorDivide,
  modulo,
  power,
  negate,
  positive,
  equal,
  filter: filterNamed,
  test: testNamed,
  concat: (left: Value, right: Value): string => str(left) + str(right),
  unequal: (left: Value, right: Value): boolean => !equal(left, right),
  less: (left: Value, right: Value): boolean => compare(left, right) < 0,
  atMost: (left: Value, right: Value): boolean => compare(left, right) <= 0,
  more: (left: Value, right: Value): boolean => compare(left, right) > 0,
  atLeast: (left: Value, right: Value): boolean => compare(left, right) >= 0,
  isIn: (item: Value, container: Value): boolean => contains(container, item),
  notIn: (item: Value, container: Value): boolean => !contains(container, item),
  macro: (session: Session, body: MacroBody, signature: Signature): Value => new Macro(session.source, body, signature),
  notGiven: (name: string, macro: string): Value => new Undefined(() => `macro \`${macro}\` was not given \`${name}\``),
  loop: (items: readonly Value[], accepts?: (item: Value) => boolean, recursion?: Recursion, depth?: number): Loop =>
    new Loop(items, accepts, recursion, depth),

  dict(keysAndValues: readonly Value[]): Dict {
    const dict = new Dict();
    for (let at = 0; at < keysAndValues.length; at += 2)
      dict.set(keysAndValues[at] as Value, keysAndValues[at + 1] as Value);
    return dict;
  },

  named(namesAndValues: readonly Value[], more?: Value): Named {
    const named = new Map<string, Value>();
    const put = (name: string, value: Value): void => {
      if (named.has(name)) fail(`the argument \`${name}\` is given twice`);
      named.set(name, value);
    };
    for (let at = 0; at < namesAndValues.length; at += 2)
      put(namesAndValues[at] as string, namesAndValues[at + 1] as Value);
    if (more instanceof Dict) for (const [key, value] of more.entries()) put(str(key), value);
    else if (more !== undefined) fail(`\`**\` needs a dict, not ${typeName(more)}`);
    return named;
  },

  unpack(value: Value, count: number): readonly Value[] {
    const items = iterate(value);
    return items.length === count ? items : fail(`cannot unpack ${items.length} value(s) into ${count} names`);
  },

  assign(target: Value, name: string, value: Value): void {
    if (!(target instanceof Namespace)) fail('`set` can only assign an attribute of a `namespace()`');
    target.members.set(name, value);
  },
};

export type Helpers = typeof helpers;
