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

/** A template and what it prints, as `template => output`. */
export const CASES = String.raw`
{{ r }} {{ this }} {{ e }} {{ s }} => ?
{{ r.database }} {{ r.schema }} {{ r.identifier }} {{ r.name }} {{ r.table }} {{ e.is_cte }} {{ r.is_cte }} => ?
{{ r.include(database=false, schema=false) }} {{ r.quote(identifier=false) }} {{ r.without_identifier() }} => ?
{{ r.incorporate(path={'identifier': 'x'}, type='view').is_view }} {{ r.replace_path(schema='s') }} {{ r.render() }} => ?
{{ r is mapping }} {{ r is string }} {{ r.get('metadata', {}).get('type', '').endswith('Relation') }} {{ r == ref('things') }} => ?
{{ r | string | upper }} {{ r ~ '' }} {{ r | replace('"', '') }} {{ r.information_schema('tables') }} {{ r.information_schema() }} => ?
{{ r.path.schema }} {{ r.matches(schema='main', identifier='stuff') }} {{ not r }} => ?
{{ api.Relation.create(schema='a', identifier='b') }} {{ api.Relation.create('d', 's', 'i', type='table').is_table }} => ?
{{ adapter.get_relation(r.database, r.schema, 'stuff').type }} {{ adapter.get_relation(r.database, r.schema, 'no') }} => ?
{{ load_relation(r).is_table }} {{ adapter.check_schema_exists(r.database, 'main') }} {{ adapter.quote('a b') }} {{ adapter.type() }} => ?
{{ c | map(attribute='name') | join(' ') }} {{ c[0].quoted }} {{ c[0].column }} => ?
{{ c | map(attribute='dtype') | join(' ') }} => ?
{{ c | map(attribute='data_type') | join(' ') }} => ?
{% for x in c %}{{ x.is_string() | int }}{{ x.is_integer() | int }}{{ x.is_float() | int }} {% endfor %}{{ c[1].string_size() }} => ?
{{ c[3].numeric_precision }} {{ c[3].numeric_scale }} {{ c[1].char_size }} {{ c[0].is_number() }} => ?
{{ c[3].is_numeric() }} {{ c[3].is_number() }} => ?
{{ api.Column.translate_type('string') }} {{ api.Column('a', 'numeric', none, 5, 2).data_type }} {{ api.Column.create('a', 'text').data_type }} => ?
{{ api.Column.from_description('a', 'varchar(9)').data_type }} {{ api.Column.numeric_type('numeric', 28, 6) }} => ?
{{ get_columns_in_query('select 1 as a, 2 as b') }} {{ adapter.get_columns_in_relation(this.replace_path(identifier='no')) }} => ?
{{ t.column_names }} {{ t | length }} {{ t.rows | length }} {{ t.columns | length }} => ?
{{ t.rows[0] | join('|') }} => ?
{{ t.rows[1].values() }} => ?
{{ t.rows[0].values() }} => ?
{{ t[0].name }} {{ t[0]['id'] }} {{ t[-1][0] }} {{ t[0].get('no', 5) }} {{ t[0].keys()[1] }} {{ t[0].items()[0] }} {{ t[0][:2] }} => ?
{{ t.columns[0].values() }} {{ t.columns['name'].values() | list }} {{ t.columns.id.name }} {{ t.columns[3].values_without_nulls() }} => ?
{% for id, name in t.select(['id', 'name']) %}{{ id }}{{ name }};{% endfor %} {{ t.columns[0] | sum }} {{ t.rows | map(attribute='id') | list }} => ?
{{ t[0].price * 2 }} {{ t[0].price + 1 }} {{ t[0].ratio * 2 }} {{ t[0].price / 2 }} {{ t[1].ratio / 3 }} {{ t[0].price / 7 }} {{ -t[0].price }} => ?
{{ t[0].price | round(1) }} {{ t[0].price | round }} {{ t[0].price | int }} {{ t[0].price | float }} {{ t[0].price is number }} {{ t[0].price // 2 }} {{ t[0].price % 2 }} => ?
{{ t[0].day.strftime('%d/%m') }} {{ t[0].seen_at + dt.timedelta(days=1) }} {{ t[0].id + 1 }} {{ t[0].id is integer }} => ?
{{ t.order_by('id', reverse=true).limit(1).rows[0].id }} {{ t.exclude(['id']).column_names[0] }} {{ t.rename(column_names={'id': 'k'}).column_names[0] }} => ?
{{ run_query('select 1 where false') | length }} {{ 'y' if run_query('select 1 where false') else 'n' }} {{ run_query('select 1 as a where false').columns[0].values() }} => ?
{{ run_query('select 1e-7::double, 1e20::double, 12345678901234567890123::hugeint, 100::double')[0] | join(' ') }} => ?
{% call statement('q', fetch_result=true) %}select 1 as a, 'x' as b{% endcall %}{% set q = load_result('q') %}{{ q.data }} {{ q['table'].columns.b[0] }} {{ q.response }} => ?
{% set answer, table = adapter.execute('select 7', fetch=true) %}{{ table[0][0] }} {{ load_result('never') }} => ?
{% do run_query('create temporary table n (a int)') %}{% for i in range(3) %}{% do run_query('insert into n values (1)') %}{% endfor %}{{ run_query('select count(*) from n')[0][0] }} => ?
{{ var('words') }} {{ var('nested').deep }} {{ var('templated') }} {{ var('no', none) }} {{ var('scoped', 'unset') }} {{ var('shared') }} {{ var.has_var('words') }} => ?
{{ env_var('PROBE') }} {{ env_var('NO_SUCH_VARIABLE', 'd') }} {{ target.name }} {{ target.type }} {{ target.schema }} {{ project_name }} {{ execute }} => ?
{{ config.get('materialized') }} {{ config.get('unique_key') }} {{ config.get('no', 3) }} {{ config.get('meta') }} {{ config.meta_get('owner') }} {{ config.require('unique_key') }} => ?
{{ config.get('on_schema_change') }} {{ config.get('tags') }} {{ config.get('enabled') }} {{ config.get('grants') }} {{ config.get('contract').enforced }} {{ config.get('persist_docs') }} => ?
{{ model.name }} {{ model.unique_id }} {{ model.path }} {{ model.original_file_path }} {{ model.fqn }} {{ model.config.materialized }} {{ model.resource_type }} => ?
{{ model.depends_on.nodes | sort }} {{ model.sources }} {{ model.refs | map(attribute='name') | unique | sort }} {{ schema }} {{ database }} => ?
{% set n = graph.nodes['model.shop.things'] %}{{ n.alias }} {{ n.tags }} {{ n.description }} {{ n.columns.id.description }} {{ n.relation_name }} {{ n.access }} {{ n.config.meta }} => ?
{% for n in graph.nodes.values() if n.resource_type == 'test' %}{{ n.name }} {{ n.test_metadata.name }} {{ n.column_name }} {{ n.attached_node }} {{ n.config.severity }}{% endfor %} => ?
{% for n in graph.sources.values() %}{{ n.source_name }} {{ n.name }} {{ n.identifier }} {{ n.schema }} {{ n.unique_id }}{% endfor %} => ?
{{ flags.WHICH }} {{ flags.FULL_REFRESH }} {{ should_full_refresh() }} {{ is_incremental() }} {{ dbt_version.split('.')[:2] }} {{ invocation_id | length }} {{ 'model.shop.probe' in selected_resources }} => ?
{{ who() }} {{ kit.who() }} {{ kit.asks_who() }} {{ shop.who() }} {{ kit._private() }} {{ context['who']() }} {{ context.get('no') }} {{ kit.no is defined }} => ?
{{ kit.pick() }}, {{ kit.own() }}, {{ adapter.dispatch('rank', 'ordered')() }}, {{ adapter.dispatch('rank')() }}, {{ dbt.type_int() }} => ?
{{ rest(1, 2, b=3) }} {{ render('{{ 1 + 1 }}') }} {{ generate_schema_name('x', model) | trim }} => ?
{{ tojson({'b': [1.0, none], 'a': 'é'}) }} {{ tojson({'b': 1, 'a': 2}, sort_keys=true) }} {{ fromjson('{"a": [1.0, true]}') }} {{ fromjson('{', 'bad') }} => ?
{{ fromyaml('a: [1, yes, 1.0, x, 2024-01-02, ~]') }} {{ fromyaml('a: [', 'bad') }} => ?
{{ toyaml({'b': [1, {'c': none}], 'a': 'x y', 'd': 1.0, 'e': 'yes', 'f': [], 'g': '12'}) | replace('\n', '/') }} => ?
{{ set([1, 1, 2]) | list }} {{ set(1) }} {{ set([1, 2]).union([3]) | length }} {{ zip([1, 2], 'abc') | list }} {{ local_md5('a') }} => ?
{{ '1' | as_number }} {{ 'True' | as_bool }} {{ [1] | as_native }} {{ 1 | as_text }} {{ [1] | is_list }} => ?
{{ run_started_at.tzinfo }} {{ run_started_at.strftime('%z') }} {{ dt.datetime.now().tzinfo }} {{ dt.date.today() > dt.date(2020, 1, 1) }} => ?
{% set m = pytz.timezone('America/New_York').localize(dt.datetime(2024, 11, 3, 1, 30)) %}{{ m }} {{ m.astimezone(pytz.utc) }} {{ m.strftime('%Z') }} {{ m - dt.timedelta(days=1) }} => ?
{{ pytz.timezone('Europe/Rome').localize(dt.datetime(2024, 3, 31, 2, 30)) }} {{ dt.datetime(2024, 7, 1, tzinfo=pytz.utc).astimezone(pytz.timezone('Europe/Rome')).strftime('%H %Z') }} => ?
{{ re.sub('(?P<w>[a-z])([A-Z])', '\\g<w>_\\2', 'aBcD') }} {{ re.match('A', 'a', re.I).group() }} {{ re.compile('\\d+').findall('a1b22') }} => ?
`.trim().split('\n').map((line) => line.split(' => '));

export const PROBE = `${PRELUDE}
select 1 as id /*{% if execute %}
${CASES.map(([template]) => `@@${template}@@`).join('\n')}
{% endif %}*/`;

export function printedIn(compiled: string): string[] {
  return [...compiled.matchAll(/@@(.*?)@@/gs)].map(([, printed]) => printed.trim());
}
