import { casesIn } from './render.ts';

/** A project whose model `probe` holds every case. dbt can build it too. */
export const FILES = {
  'dbt_project.yml': `name: shop
profile: shop
config-version: 2
version: 1.0.0
vars:
  words: [a, b]
  nested: { deep: 1.5 }
  templated: "{{ target.name }}_x"
  shared: root
  kit: { scoped: only_kit }
dispatch:
  - { macro_namespace: ordered, search_order: [kit, ordered] }
models:
  shop: { +meta: { owner: ann } }
`,
  'packages.yml': 'packages: [{ local: dbt_packages/kit }, { local: dbt_packages/ordered }]',
  'dbt_packages/kit/dbt_project.yml': 'name: kit\nconfig-version: 2\nvars: { shared: kit }',
  'dbt_packages/kit/macros/kit.sql': `{% macro who() %}kit{% endmacro %}
{% macro asks_who() %}{{ who() }}{% endmacro %}
{% macro pick() %}{{ adapter.dispatch('pick', 'kit')() }}{% endmacro %}
{% macro duckdb__pick() %}kit duckdb{% endmacro %}
{% macro own() %}{{ adapter.dispatch('own', 'kit')() }}{% endmacro %}
{% macro duckdb__own() %}kit duckdb{% endmacro %}
{% macro default__own() %}kit default{% endmacro %}
{% macro default__rank() %}kit{% endmacro %}
{% macro _private() %}private{% endmacro %}`,
  'dbt_packages/ordered/dbt_project.yml': 'name: ordered\nconfig-version: 2',
  'dbt_packages/ordered/macros/ordered.sql': '{% macro duckdb__rank() %}ordered{% endmacro %}',
  'macros/shop.sql': `{% macro who() %}shop{% endmacro %}
{% macro default__pick() %}shop default{% endmacro %}
{% macro default__rank() %}shop{% endmacro %}
{% macro duckdb__type_int() %}my_int{% endmacro %}
{% macro rest(a) %}{{ return([a, varargs, kwargs]) }}{% endmacro %}
{% macro source(name, table) %}{{ return(builtins.source(name, table).include(database=false)) }}{% endmacro %}`,
  'models/things.sql': `{{ config(materialized='table', tags=['t1'], alias='stuff') }}
select * from (values
  (1, 'a', 1.5::double, 2.50::decimal(6, 2), date '2024-01-02', timestamp '2024-01-02 03:04:05.5', true, [1, 2]),
  (2, '', 3::double, null, null, null, false, null)
) as t(id, name, ratio, price, day, seen_at, is_new, parts)`,
  'models/brief.sql': "{{ config(materialized='ephemeral') }} select 1 as id",
  'models/schema.yml': `sources:
  - { name: raw, schema: landing, tables: [{ name: events, identifier: events_v2 }] }
models:
  - name: things
    description: All things
    columns: [{ name: id, description: Key, data_tests: [unique] }]`,
};

const PRELUDE = `{{ config(materialized='view', unique_key='id') }}
{% set r, e, s = ref('things'), ref('brief'), source('raw', 'events') %}
{% set t = run_query('select * from ' ~ r ~ ' order by id') %}
{% set c = adapter.get_columns_in_relation(r) %}
{% set dt, re, pytz = modules.datetime, modules.re, modules.pytz %}`;

/** Each template, and under it what dbt 1.12 prints for it. */
export const CASES = casesIn('context-cases.txt');

export const PROBE = `${PRELUDE}
select 1 as id /*{% if execute %}
${CASES.map(([template]) => `@@${template}@@`).join('\n')}
{% endif %}*/`;

export function printedIn(compiled: string): string[] {
  return [...compiled.matchAll(/@@(.*?)@@/gs)].map(([, printed]) => printed.trim());
}
