import type { Json } from '../core/json.ts';
import { didYouMean } from '../core/suggest.ts';
import { fail } from '../template/fault.ts';
import { hasJinja } from '../template/lexer.ts';
import { fromJson, isMarkedFloat } from '../template/python/json.ts';
import { str } from '../template/python/repr.ts';
import { Dict, type Value } from '../template/python/values.ts';
import type { Session } from '../template/session.ts';
import type { Context } from './context.ts';
import type { GenericTestCall } from './inspector.ts';
import type { MacroDefinition } from './macro-index.ts';
import type { Relation } from './objects/relation.ts';

type Call = Omit<GenericTestCall, 'at'>;

/** In a test's arguments these need no braces. */
const BARE_CALL = /^\s*(env_var|ref|var|source|doc)\s*\(.+\)\s*$/s;

export function findTest(context: Context, { name, namespace }: Call): MacroDefinition {
  const { macros, scope, subject } = context;
  const macro = `test_${name}`;
  if (namespace !== undefined && !macros.hasPackage(namespace)) {
    const advice = didYouMean(namespace, macros.packageNames) || '; list it in packages.yml and run `etl deps`';
    fail(`the test \`${namespace}.${name}\` needs the package \`${namespace}\`, which is not installed${advice}`);
  }
  const packages = namespace === undefined ? [subject.packageName, scope.name, 'dbt', 'etl'] : [namespace];
  for (const packageName of packages) {
    const definition = macros.find(packageName, macro);
    if (definition) return definition;
  }
  const owner = macros.packageNames.find((packageName) => macros.find(packageName, macro));
  const known = packages.flatMap((each) => macros.namesIn(each)).flatMap((each) => /^test_(.*)/.exec(each)?.[1] ?? []);
  return fail(`unknown test \`${name}\`${owner ? `; did you mean \`${owner}.${name}\`?` : didYouMean(name, known)}`);
}

/** Whether the test's SQL is the runner's own, with no part of it replaced by the project. */
export function isBuiltinTest(context: Context, definition: MacroDefinition): boolean {
  const { name, isBuiltin } = definition;
  const replacements = [name, 'get_where_subquery'].flatMap((each) => [
    each,
    `default__${each}`,
    `${context.invocation.dialect.name}__${each}`,
  ]);
  return !!isBuiltin && !context.scope.dispatch.dbt && !replacements.some((each) => context.written(each));
}

function argumentOf(session: Session, written: Json | undefined): Value {
  if (typeof written === 'string') {
    const template = BARE_CALL.test(written) ? `{{ ${written} }}` : written;
    return hasJinja(template) ? session.renderText(template, true).native : template;
  }
  if (written === null || typeof written !== 'object' || isMarkedFloat(written)) return fromJson(written);
  if (Array.isArray(written)) return written.map((item) => argumentOf(session, item));
  return new Dict(Object.entries(written).map(([key, item]) => [key, argumentOf(session, item)]));
}

function filtered(context: Context, tested: Relation): Value {
  const isPlain =
    !context.subject.config?.where &&
    !['', 'default__', `${context.invocation.dialect.name}__`].some((prefix) =>
      context.written(`${prefix}get_where_subquery`),
    );
  return isPlain ? tested : context.session.call(context.session.lookUp('get_where_subquery'), [tested]);
}

/** The SQL of a generic test on `tested`. */
export function renderTest(context: Context, definition: MacroDefinition, call: Call, tested: Relation): string {
  const { session } = context;
  const named = new Map<string, Value>([['model', filtered(context, tested)]]);
  for (const [name, written] of Object.entries(call.arguments)) {
    if (written !== undefined)
      named.set(name, name === 'column_name' ? fromJson(written) : argumentOf(session, written));
  }
  return str(session.call(context.load(definition), [], named));
}
