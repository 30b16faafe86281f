import { expect, it } from 'vitest';
import { duckdb, onSparkByName } from '../support/engines.ts';
import { type TestProject, testProject } from '../support/project.ts';

const rows = (...values: string[]) =>
  `{{ config(materialized='ephemeral') }}
  select id, name, cast(at as timestamp) as seen, cast(cast(at as timestamp) as date) as day from (values ${values}) as given (id, name, at)`.replaceAll(
    /\bat\b/g,
    'moment',
  );
const incremental = (config: string, list = '*') =>
  `{{ config(materialized='incremental', ${config}) }} select ${list} from {{ ref('input') }}`;

const FILES = {
  'models/input.sql': rows(
    "(1, 'a', '2024-01-01 10:00:00')",
    "(2, 'b', '2024-01-02 10:00:00')",
    "(null, 'c', '2024-01-02 11:00:00')",
  ),
  'models/appended.sql': incremental(
    "incremental_strategy='append', on_schema_change='append_new_columns'",
    '*{{ ", 1 as added" if is_incremental() }}',
  ),
  'models/merged.sql': incremental(
    "incremental_strategy='merge', unique_key='id', merge_exclude_columns=['seen'], liquid_clustered_by='id'",
  ),
  'models/replaced.sql': incremental(
    "incremental_strategy='delete+insert', unique_key='day', partition_by='day', zorder='id'",
  ),
  'models/batched.sql': incremental(
    "incremental_strategy='microbatch', event_time='seen', begin='2024-01-01', batch_size='day'",
  ),
  'models/hooked.sql': `{{ config(materialized='table', post_hook='delete from {{ this }} where id = 1', persist_docs={'relation': true}) }}
    select id, null as nothing, name as {{ adapter.quote('the name') }} from {{ ref('input') }}`,
  'models/shape.sql': "select id from {{ ref('input') }}",
  'models/models.yml': `models:
  - name: hooked
    description: It's described.
    columns: [{ name: id, data_tests: [{ not_null: { config: { severity: warn, store_failures: true } } }] }]`,
  'snapshots/history.sql': `{% snapshot history %}
    {{ config(strategy='timestamp', unique_key='id', updated_at='seen') }} select * from {{ ref('input') }} {% endsnapshot %}`,
};

const NAMES = ['appended', 'merged', 'replaced', 'batched', 'hooked', 'shape', 'history'];

async function builtTwice(project: TestProject) {
  const build = (start: number) =>
    project.ok(`build --event-time-start 2024-01-0${start} --event-time-end 2024-01-0${start + 2}`);
  await build(1);
  project.write({
    'models/input.sql': rows(
      "(2, 'B', '2024-01-02 12:00:00')",
      "(null, 'C', '2024-01-03 11:00:00')",
      "(3, 'd', '2024-01-03 12:00:00')",
    ),
    'models/shape.sql': `{{ config(materialized='table') }} ${FILES['models/shape.sql']}`,
  });
  const { results, output } = await build(2);
  const tables = await project.queryAll(NAMES.map((name) => `select * from ${name}`));
  return {
    warnings: output.match(/.*could not.*/g),
    messages: Object.fromEntries(Object.entries(results).map(([name, { message }]) => [name, message])),
    tables: tables.map(({ columns, rows }, index) => [
      NAMES[index],
      columns.map(({ name, kind }) => `${name} ${kind}`),
      rows.toSorted(),
    ]),
  };
}

onSparkByName('every materialization and strategy', (engine) => {
  it('gives the rows of DuckDB, in a first build and in the next', async () => {
    const project = await testProject(engine, FILES);
    expect(await builtTwice(project)).toEqual(await builtTwice(await testProject(duckdb, FILES)));

    const [merged, replaced, hooked, history] = await project.queryAll([
      ...['merged', 'replaced', 'hooked'].map((name) => `describe detail ${name}`),
      'describe history replaced',
    ]);
    const cells = ({ columns, rows }, name: string) =>
      rows.map((row) => row[columns.findIndex((column) => column.name === name)]);
    expect(cells(merged, 'clusteringColumns')).toEqual(['["id"]']);
    expect(cells(replaced, 'partitionColumns')).toEqual(['["day"]']);
    expect(cells(hooked, 'description')).toEqual(["It's described."]);
    // Readers never see the moment between a delete and its insert.
    expect(cells(history, 'operation')).toEqual(['OPTIMIZE', 'MERGE', 'OPTIMIZE', 'CREATE OR REPLACE TABLE AS SELECT']);
  });
});
