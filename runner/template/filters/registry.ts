import { didYouMean } from '../../core/suggest.ts';
import { fail, TemplateFault } from '../fault.ts';
import { parse } from '../parser.ts';
import { memberOf } from '../python/access.ts';
import { negate } from '../python/arithmetic.ts';
import { builtins, orElse } from '../python/functions.ts';
import { repr, str } from '../python/repr.ts';
import {
  type Callable,
  Dict,
  Generator,
  iterate,
  numeric,
  truthy,
  tuple,
  typeName,
  Undefined,
  type Value,
} from '../python/values.ts';
import type { Expression } from '../syntax.ts';
import { NUMBER_FILTERS } from './numbers.ts';
import { getter, SEQUENCE_FILTERS } from './sequences.ts';
import { TEXT_FILTERS } from './text.ts';

function constantOf(node: Expression): Value {
  if (node.typename === 'Literal') return node.value;
  if (node.typename === 'Array') return node.children.map(constantOf);
  if (node.typename !== 'Helper' || node.children.length !== 1) return fail('not a literal');
  const inner = constantOf(node.children[0] as Expression);
  if (node.name === 'negate') return negate(inner);
  if (node.name === 'tuple') return tuple(iterate(inner));
  if (node.name !== 'dict') return fail('not a literal');
  const flat = iterate(inner);
  return new Dict(flat.flatMap((key, at) => (at % 2 === 0 ? [[key, flat[at + 1] as Value] as const] : [])));
}

/** The value that a text spells as a literal, or else the text. */
function literalValue(text: string): Value {
  try {
    const [statement, ...more] = parse(`{{ ${text} }}`).children;
    const node = statement?.typename === 'Output' && more.length === 0 ? statement.children[0] : undefined;
    return node && node.typename !== 'TemplateData' ? constantOf(node) : text;
  } catch (error) {
    if (error instanceof TemplateFault) return text;
    throw error;
  }
}

/** One of dbt's filters that give a YAML value its type. */
function conversion(wanted: string, accepts: (value: Value) => boolean): Callable {
  return ([value = null], _named, session) => {
    if (!session.isNative) return value;
    const converted = literalValue(str(value));
    return accepts(converted) ? converted : fail(`${repr(value)} is not ${wanted}`);
  };
}

const map: Callable = ([items = null, name, ...args], named, session) => {
  const apply =
    name === undefined
      ? getter(named?.get('attribute') ?? fail('`map` needs a filter or `attribute=`'), named?.get('default'))
      : (item: Value): Value => filterNamed(str(name))([item, ...args], named, session);
  return new Generator(truthy(items) ? iterate(items).map(apply) : []);
};

const withDefault = (value: Value, fallback: Value = '', ifFalse: Value = false): Value =>
  value instanceof Undefined || (truthy(ifFalse) && !truthy(value)) ? fallback : value;

const FILTERS = new Map<string, Callable>(
  Object.entries({
    ...TEXT_FILTERS,
    ...NUMBER_FILTERS,
    ...SEQUENCE_FILTERS,
    ...builtins({
      'default value default_value? boolean?': withDefault,
      'd value default_value? boolean?': withDefault,
      'attr obj name': (value, name) =>
        orElse(memberOf(value, str(name)), new Undefined(() => `${typeName(value)} has no \`${str(name)}\``)),
      'is_list value': (value) => typeName(value) === 'list',
    }),
    map,
    as_text: (([value = null], _named, session) => (session.isNative ? str(value) : value)) satisfies Callable,
    as_native: conversion('a value', () => true),
    as_bool: conversion('true or false', (value) => typeof value === 'boolean'),
    as_number: conversion('a number', (value) => typeof value !== 'boolean' && numeric(value) !== undefined),
  }),
);

export function filterNamed(name: string): Callable {
  return FILTERS.get(name) ?? fail(`unknown filter \`${name}\`${didYouMean(name, FILTERS.keys())}`);
}
