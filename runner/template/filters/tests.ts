import { didYouMean } from '../../core/suggest.ts';
import { fail } from '../fault.ts';
import { modulo } from '../python/arithmetic.ts';
import { compare, contains, equal } from '../python/compare.ts';
import { builtins } from '../python/functions.ts';
import { str } from '../python/repr.ts';
import { isLower, isUpper } from '../python/string-methods.ts';
import { type Callable, Dict, Float, numeric, PyObject, Undefined, type Value, viewOf } from '../python/values.ts';

const isCollection = (value: Value): boolean =>
  typeof value === 'string' || Array.isArray(value) || value instanceof Dict || value instanceof Undefined;

const tests = builtins({
  'defined value': (value) => !(value instanceof Undefined),
  'undefined value': (value) => value instanceof Undefined,
  'none value': (value) => value === null,
  'boolean value': (value) => typeof value === 'boolean',
  'true value': (value) => value === true,
  'false value': (value) => value === false,
  'integer value': (value) => typeof value === 'number' || typeof value === 'bigint',
  'float value': (value) => value instanceof Float,
  'number value': (value) => numeric(value) !== undefined,
  'string value': (value) => typeof value === 'string',
  'mapping value': (value) => value instanceof Dict || (value instanceof PyObject && !!value.isMapping),
  'iterable value': (value) => isCollection(value) || (value instanceof PyObject && !!value.items),
  'sequence value': (value) =>
    Array.isArray(value)
      ? !viewOf(value)?.type.startsWith('dict')
      : isCollection(value) || (value instanceof PyObject && !!value.size && !!value.item),
  'callable value': (value) =>
    typeof value === 'function' || value instanceof Undefined || (value instanceof PyObject && !!value.call),
  'lower value': (value) => isLower(str(value)),
  'upper value': (value) => isUpper(str(value)),
  'odd value': (value) => equal(modulo(value, 2), 1),
  'even value': (value) => equal(modulo(value, 2), 0),
  'divisibleby value num': (value, divisor) => equal(modulo(value, divisor), 0),
  'sameas value other': (value, other) => value === other,
  'in value seq': (value, container) => contains(container, value),
  'eq a b': equal,
  'ne a b': (a, b) => !equal(a, b),
  'lt a b': (a, b) => compare(a, b) < 0,
  'le a b': (a, b) => compare(a, b) <= 0,
  'gt a b': (a, b) => compare(a, b) > 0,
  'ge a b': (a, b) => compare(a, b) >= 0,
});

const ALIASES = {
  '==': 'eq',
  equalto: 'eq',
  '!=': 'ne',
  '<': 'lt',
  lessthan: 'lt',
  '<=': 'le',
  '>': 'gt',
  greaterthan: 'gt',
  '>=': 'ge',
};
const TESTS = new Map(Object.entries(tests));
for (const [alias, name] of Object.entries(ALIASES)) TESTS.set(alias, tests[name] as Callable);

/** What follows `is`. */
export function testNamed(name: string): Callable {
  return TESTS.get(name) ?? fail(`unknown test \`${name}\`${didYouMean(name, TESTS.keys())}`);
}
