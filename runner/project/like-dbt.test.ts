import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { loadable } from '../e2e/support/load.ts';
import { cleanEnv } from '../e2e/support/project.ts';
import { needs } from '../e2e/support/services.ts';
import { manifestJson } from './artifacts/manifest-json.ts';

const dbt = needs('ETL_TEST_DBT', "the manifest against dbt's");

const FILES = {
  'dbt_project.yml': `name: shop
profile: shop
models: { shop: { +tags: all, marts: { +schema: marts, +materialized: table, +tags: [mart] } }, lib: { +schema: lib } }
data_tests: { shop: { marts: { +severity: warn } } }
seeds: { +schema: seeds }`,
  'packages.yml': 'packages: [local: lib]',
  'lib/dbt_project.yml': 'name: lib',
  'lib/models/shared.sql': 'select 1 as id',
  'lib/macros/t.sql':
    "{% test within(model, column_name, limits) %}{{ config(tags='from_macro') }}select 1{% endtest %}",
  'seeds/codes.csv': 'id\n1\n',
  'models/staging/stg.sql':
    "{{ config(alias='staged', post_hook=\"select 1 from {{ ref('codes') }}\") }}\nselect * from {{ source('raw', 'sales') }}\n",
  'models/staging/off.sql': '{{ config(enabled=false) }} select 1',
  'models/marts/orders_v1.sql': "select * from {{ ref('stg') }}",
  'models/marts/orders.sql': "select * from {{ ref('lib', 'shared') }}",
  'models/marts/report.sql': "select * from {{ ref('orders') }}, {{ ref('orders', v=1) }}",
  'models/notes.md': '{% docs orders %}\nAll {{ 1 + 1 }} of them.\n{% enddocs %}',
  'models/staging/staging.yml': `
sources:
  - name: raw
    schema: landing
    tags: [raw]
    tables:
      - name: sales
        identifier: Sales
        columns: [{ name: id, config: { tags: [key] }, data_tests: [unique, lib.within: { arguments: { limits: { low: 1, high: [2, null, true] } } }] }]
models:
  - name: "off"
    columns: [{ name: id, data_tests: [unique] }]
  - name: stg
    columns:
      - name: Order Id
        quote: true
        data_tests:
          - not_null: { name: named, config: { where: id > 0 } }
          - relationships: { arguments: { to: "source('raw', 'sales')", field: id } }
          - { test_name: accepted_values, arguments: { values: ["it's", 'a "very" long value, to pass the limit on names', é, 1.5, 2.0] } }`,
  'models/marts/marts.yml': `
groups: [{ name: sales, owner: { name: Sales } }]
models:
  - name: orders
    description: "{{ doc('orders') }}"
    config: { group: sales, access: public }
    columns: [{ name: id, tests: [unique] }, { name: old, tests: [not_null] }]
    versions: [{ v: 1, config: { materialized: view } }, { v: 2, columns: [{ include: all, exclude: [old] }] }]
exposures: [{ name: board, type: dashboard, owner: { name: Sales }, depends_on: ["ref('report')"] }]
unit_tests: [{ name: adds_up, model: stg, given: [{ input: "source('raw', 'sales')", rows: [] }], expect: { rows: [] } }]`,
  'snapshots/daily/old.sql':
    "{% snapshot history %}{{ config(target_schema='past', strategy='check', check_cols='all', unique_key='id') }} select * from {{ ref('stg') }}{% endsnapshot %}",
  'snapshots/daily/new.yml':
    "snapshots: [{ name: kept, relation: ref('stg'), config: { schema: past, strategy: timestamp, updated_at: t, unique_key: id } }]",
  'analyses/q/look.sql': "select * from {{ ref('report') }}",
  'tests/marts/none_negative.sql': "select * from {{ ref('report') }}",
};

function comparable({ nodes, sources, exposures, unit_tests }) {
  const entries = Object.entries({ ...nodes, ...sources, ...exposures, ...unit_tests })
    // dbt lists the tests of a disabled model among its nodes.
    .filter(([, node]) => node.config?.enabled !== false)
    .map(([id, node]) => {
      const kind = node.resource_type;
      const isStored = !['unit_test', 'exposure', 'analysis'].includes(kind);
      const fields = {
        name: node.name,
        fqn: node.fqn,
        description: node.description,
        tags: (node.tags ?? []).toSorted(),
        parents: (node.depends_on?.nodes ?? []).toSorted(),
        relation: isStored && [node.database, node.schema, node.identifier ?? node.alias],
        columns: Object.keys(node.columns ?? {}),
        config: isStored && [node.config.materialized, node.config.severity, node.config.where ?? undefined],
        checksum: ['model', 'seed'].includes(kind) && node.checksum,
      };
      return [id, fields];
    });
  return Object.fromEntries(entries);
}

if (dbt) {
  test('nodes have the ids, names, places and parents that dbt gives them, and dbt keeps our lock', async () => {
    const project = loadable(FILES, 'dbt_project.yml');
    const env = { ...cleanEnv(), DO_NOT_TRACK: '1', DBT_SEND_ANONYMOUS_USAGE_STATS: 'false' };
    const run = (command) =>
      promisify(execFile)(dbt, [command], { cwd: project.dir, env }).catch(({ stdout }) => expect.fail(stdout));
    await project.ok('deps');
    const lock = readFileSync(project.path('package-lock.yml'), 'utf8');
    await run('deps');
    expect(readFileSync(project.path('package-lock.yml'), 'utf8')).toBe(lock);
    await run('parse');
    const theirs = JSON.parse(readFileSync(project.path('target/manifest.json'), 'utf8'));
    const manifest = await project.load();
    expect(manifest.warnings).toEqual([]);
    expect(comparable(manifestJson(manifest))).toEqual(comparable(theirs));
  });
}
