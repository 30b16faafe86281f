import { Module } from '../../template/python/functions.ts';
import { fromJson } from '../../template/python/json.ts';
import { Dict } from '../../template/python/values.ts';
import type { NameTable } from '../context.ts';

/** The names that tell a template about the command that is running. */
export const INVOCATION_NAMES: NameTable = {
  target: ({ scope }) => fromJson(scope.target.visible),
  project_name: ({ scope }) => scope.name,
  invocation_id: ({ invocation }) => invocation.id,
  thread_id: () => 'MainThread',
  flags: ({ invocation: { command, fullRefresh, empty } }) =>
    new Module('flags', { WHICH: command, FULL_REFRESH: fullRefresh, EMPTY: empty, STORE_FAILURES: false }),
  invocation_args_dict: ({ invocation: { command, fullRefresh, empty }, scope }) =>
    fromJson({ which: command, full_refresh: fullRefresh, empty, project_dir: scope.root, target: scope.target.name }),
  selected_resources: ({ invocation }) => [...(invocation.selected ?? [])],
  dbt_metadata_envs: () => new Dict(),
};
