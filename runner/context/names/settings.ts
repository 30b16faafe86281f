import type { Json } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import { fail } from '../../template/fault.ts';
import { hasJinja } from '../../template/lexer.ts';
import { bind, builtin, Module, text } from '../../template/python/functions.ts';
import { fromJson } from '../../template/python/json.ts';
import type { Value } from '../../template/python/values.ts';

type Vars = Readonly<Record<string, Json | undefined>>;

/** `var`. A value that is text is itself a template. Unless `isStrict`, a missing var is None, as while dbt parses. */
export function varFunction(vars: Vars, isStrict: boolean): Value {
  const has = (name: string): boolean => Object.hasOwn(vars, name) && vars[name] !== undefined;
  const attributes = { has_var: builtin('has_var', 'var_name', (name) => has(text(name))) };
  return new Module('var', attributes, (args, named, session) => {
    const [given = null, fallback] = bind('var', 'var_name default?', args, named);
    const name = text(given);
    if (has(name)) {
      const value = vars[name];
      return typeof value === 'string' && hasJinja(value) ? session.renderText(value).text : fromJson(value);
    }
    if (fallback !== undefined || !isStrict) return fallback ?? null;
    const advice = didYouMean(name, Object.keys(vars)) || '; set it under `vars:` or with --vars, or give a default';
    return fail(`the var \`${name}\` is not set${advice}`);
  });
}

export function envVarFunction(read: (name: string) => string | undefined): Value {
  return builtin('env_var', 'var default?', (name, fallback?) => {
    const value = read(text(name)) ?? fallback;
    return value === undefined ? fail(`the environment variable ${text(name)} is not set, and has no default`) : value;
  });
}
