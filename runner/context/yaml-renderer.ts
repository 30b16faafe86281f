import type { Location } from '../core/errors.ts';
import type { Json, JsonObject } from '../core/json.ts';
import { hasJinja } from '../template/lexer.ts';
import { builtin, text } from '../template/python/functions.ts';
import { fromJson, toJson } from '../template/python/json.ts';
import { Undefined } from '../template/python/values.ts';
import { type Names, Session } from '../template/session.ts';
import type { Basics, NameTable } from './context.ts';
import type { Environment } from './environment.ts';
import { BASIC_NAMES } from './names/basics.ts';
import { envVarFunction, varFunction } from './names/settings.ts';

export interface YamlScope {
  readonly environment: Environment;
  /** Not yet rendered. For profiles.yml and etl.yml these are the `--vars`. */
  readonly vars: Readonly<Record<string, Json | undefined>>;
  /** `Target.visible`. Absent in profiles.yml. */
  readonly target?: JsonObject | undefined;
  readonly projectName?: string | undefined;
  /** The clock. By default it stands at the time that the renderer was made. */
  readonly now?: (() => Date) | undefined;
  /** The text of a docs block. Throw an EtlError for an unknown one; it gets the place of the call. */
  readonly doc?: ((name: string, packageName: string | undefined) => string) | undefined;
}

/** Renders one YAML string. `as_number`, `as_bool` and `as_native` give other types than text. */
export type YamlRenderer = (text: string, at: Location) => Json;

function namesOf({ environment, vars, target, projectName, doc }: YamlScope): NameTable<Basics> {
  return {
    ...BASIC_NAMES,
    var: () => varFunction(vars, true),
    env_var: () => envVarFunction((name) => environment.get(name)),
    ...(target && { target: () => fromJson(target) }),
    ...(projectName !== undefined && { project_name: () => projectName }),
    ...(doc && {
      doc: () =>
        builtin('doc', 'name block?', (first, second?) =>
          second === undefined ? doc(text(first), undefined) : doc(text(second), text(first)),
        ),
    }),
  };
}

export function createYamlRenderer(scope: YamlScope): YamlRenderer {
  const table = new Map(Object.entries(namesOf(scope)));
  const startedAt = new Date();
  const basics: Basics = { now: scope.now ?? (() => startedAt), log: () => {} };
  const names: Names = { get: (name) => table.get(name)?.(basics), keys: () => table.keys() };
  return (template, at) => {
    if (!hasJinja(template)) return template;
    const session = new Session(at, names);
    return session.guard(() => {
      const value = session.render({ path: at.path, line: at.line, text: template }, true).native;
      return value instanceof Undefined ? '' : toJson(value);
    });
  };
}
