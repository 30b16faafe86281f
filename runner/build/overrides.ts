import type { Project } from './project.ts';

/** The macros through which a project changes how dbt's own materializations write. */
const INTERNALS = [
  '(?:get_)?create_(?:table|view)_as(?:_sql)?',
  'get_(?:delete_insert_)?merge_sql',
  'get_incremental_(?:append|merge|delete_insert|microbatch|default)_sql',
  'snapshot_(?:merge_sql|staging_table|check_strategy|timestamp_strategy)',
  'build_snapshot_table',
  'create_csv_table|load_csv_rows',
  'get_test_sql',
  'persist_docs|apply_grants',
];

/** The built-in materializations are not made of macros, so a project that replaces one of dbt's parts is told. */
export function warnOfUnusedOverrides({ manifest, invocation, emit }: Project): void {
  const macro = `macro\\s+(?:default__|${invocation.dialect.name}__)?(?:${INTERNALS.join('|')})`;
  const pattern = new RegExp(`\\{%-?\\s*(${macro}|materialization\\s+(?:test|unit|seed|snapshot))\\b`, 'g');
  for (const { code } of manifest.macroFiles.filter(({ packageName }) => packageName === manifest.name)) {
    for (const { 1: name, index } of code.text.matchAll(pattern)) {
      const at = { path: code.path, line: code.text.slice(0, index).split('\n').length };
      const text = `${name} replaces a part of dbt that etl's own materializations do not use, so it does not change them`;
      emit({ kind: 'message', level: 'warn', text, at });
    }
  }
}
