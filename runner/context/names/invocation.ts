import type { JsonObject } from '../../core/json.ts';
import { Module } from '../../template/python/functions.ts';
import { fromJson } from '../../template/python/json.ts';
import { Dict } from '../../template/python/values.ts';
import type { Context, NameTable } from '../context.ts';

const METADATA = 'DBT_ENV_CUSTOM_ENV_';

function argsOf({ invocation: { command, fullRefresh, empty, args }, scope }: Context): JsonObject {
  const switches = { store_failures: false, fail_fast: false, warn_error: false, debug: false, quiet: false };
  const place = { project_dir: scope.root, target: scope.target.name, invocation_command: `etl ${command}` };
  return {
    select: [],
    exclude: [],
    vars: {},
    ...switches,
    ...place,
    ...args,
    which: command,
    full_refresh: fullRefresh,
    empty,
  };
}

/** The names that tell a template about the command that is running. */
export const INVOCATION_NAMES: NameTable = {
  target: ({ scope }) => fromJson(scope.target.visible),
  project_name: ({ scope }) => scope.name,
  invocation_id: ({ invocation }) => invocation.id,
  thread_id: () => 'MainThread',
  flags: (context) =>
    new Module(
      'flags',
      Object.fromEntries(Object.entries(argsOf(context)).map(([name, value]) => [name.toUpperCase(), fromJson(value)])),
    ),
  invocation_args_dict: (context) => fromJson(argsOf(context)),
  selected_resources: ({ invocation }) => [...(invocation.selected ?? [])],
  dbt_metadata_envs: ({ environment }) =>
    new Dict(
      environment
        .namesStartingWith(METADATA)
        .map((name) => [name.slice(METADATA.length), environment.get(name) ?? null]),
    ),
};
