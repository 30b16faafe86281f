import type { RelationName } from '../../core/relation.ts';
import { fail } from '../../template/fault.ts';
import { toDict } from '../../template/python/collection-methods.ts';
import { builtin, Module, text } from '../../template/python/functions.ts';
import { fromJson } from '../../template/python/json.ts';
import { str } from '../../template/python/repr.ts';
import { type Callable, truthy, type Value } from '../../template/python/values.ts';
import type { Context, NameTable, Surroundings } from '../context.ts';
import { isSecretVariable } from '../environment.ts';
import type { Subject } from '../inspector.ts';
import { periodsOf } from '../modules/zone.ts';
import { adapterObject } from '../objects/adapter.ts';
import { columnClass } from '../objects/column.ts';
import { configObject, validationObject } from '../objects/config.ts';
import { Lookup } from '../objects/lookup.ts';
import { Relation, relationClass } from '../objects/relation.ts';
import { envVarFunction, varFunction } from './settings.ts';

export function relationOf({ scope: { target } }: Surroundings, { relation, name }: Subject): RelationName {
  return relation ?? { database: target.database, schema: target.schema, identifier: name };
}

function envVar({ phase, environment }: Context): Value {
  return envVarFunction((name) => {
    if (isSecretVariable(name)) fail(`${name} is a secret, which only profiles.yml and packages.yml may read`);
    const overridden = phase.overrides?.envVars[name];
    return overridden === undefined ? environment.get(name) : str(fromJson(overridden));
  });
}

function vars({ scope, subject, phase }: Context): Value {
  const own = scope.vars[subject.packageName] ?? scope.vars[scope.name] ?? {};
  return varFunction(phase.overrides ? { ...own, ...phase.overrides.vars } : own, phase.executes);
}

/** All names as a mapping. Packages keep notes in it, from one macro to the next. */
function contextObject(context: Context): Value {
  const update: Callable = ([values], named) => {
    for (const [name, value] of toDict(values, named).entries()) context.set(str(name), value);
    return null;
  };
  return new Lookup(
    'context',
    (name) => (name === 'update' ? update : context.get(name)),
    () => context.keys(),
  );
}

/** The names that tell a template about its node and its project. */
export const NODE_NAMES: NameTable = {
  config: configObject,
  validation: validationObject,
  var: vars,
  env_var: envVar,
  this: (context) => new Relation(context.invocation.dialect, relationOf(context, context.subject)),
  database: (context) => relationOf(context, context.subject).database ?? null,
  schema: (context) => relationOf(context, context.subject).schema,
  model: ({ phase }) => phase.model(),
  graph: ({ phase }) => phase.graph(),
  execute: ({ phase }) => phase.executes,
  is_incremental:
    ({ phase }) =>
    () =>
      phase.isIncremental(),
  should_full_refresh:
    ({ phase, invocation }) =>
    () =>
      truthy(fromJson(phase.config.full_refresh ?? invocation.fullRefresh)),
  timezone_offsets: ({ phase }) =>
    builtin('timezone_offsets', 'zone', (zone) => (phase.executes ? fromJson(periodsOf(text(zone))) : [[0, 0]])),
  adapter: adapterObject,
  api: ({ invocation: { dialect } }) =>
    new Module('api', { Relation: relationClass(dialect), Column: columnClass(dialect) }),
  column: ({ invocation }) => columnClass(invocation.dialect),
  context: contextObject,
  render:
    () =>
    ([template = null], _named, session) =>
      session.renderText(str(template)).text,
};
