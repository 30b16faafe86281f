import { expect, it } from 'vitest';
import { duckdb, forEachEngine } from '../support/engines.ts';
import { testProject } from '../support/project.ts';

const THINGS = `{{ config(materialized='table') }}
select 1 as id, 'a' as name, cast(2.5 as decimal(6, 2)) as price, date '2024-01-02' as day
union all select 2, null, 1, date '2024-01-03'`;

forEachEngine('templates that reach the warehouse', (engine) => {
  it("get a query's rows, and a relation's columns", async () => {
    const project = await testProject(engine, {
      'models/things.sql': THINGS,
      'models/seen.sql': `{% set things = ref('things') %}
        {% set rows = run_query('select * from ' ~ things ~ ' order by id') %}
        {% set columns = adapter.get_columns_in_relation(things) %}
        select {% if execute %}
          '{{ rows[0].id + 1 }} {{ rows[1].name }} {{ rows.columns.price | sum }} {{ rows[1].day.strftime('%d %b') }}' as cells,
          '{{ columns | map(attribute='name') | join }} {{ columns[0].is_integer() }} {{ columns[1].is_string() }}' as shape,
          '{{ load_relation(things).type }} {{ load_relation(this) }} {{ adapter.check_schema_exists(database, schema) }}' as found
        {% endif %}`,
    });
    await project.ok('build');
    expect(await project.rows('select * from seen')).toEqual([
      ['2 None 3.50 03 Jan', 'idnamepriceday True True', 'table None True'],
    ]);
  });

  it('run each statement and log each message once, in order', async () => {
    const project = await testProject(engine, {
      'macros/fill.sql': `{% macro fill(count) %}
        {% do run_query('create table filled (n integer)') %}
        {% for n in range(count) %}
          {% call statement() %}insert into filled values (1){% endcall %}
          {{ log('<' ~ run_query('select count(*) from filled')[0][0] ~ '>', info=true) }}
        {% endfor %}
        {% do run_query('commit') %}{% do run_query('-- nothing') %}
      {% endmacro %}`,
    });
    const { output } = await project.ok('run-operation', 'fill', '--args', '{count: 3}');
    expect(output.match(/<\d>/g)).toEqual(['<1>', '<2>', '<3>']);
    expect(await project.rows('select count(*) from filled')).toEqual([[3]]);
  });

  it('stop at a failed statement, and name its line', async () => {
    const project = await testProject(engine, {
      'macros/m.sql': `{% macro m() %}
        {% do run_query('select * from nowhere') %}
        {% do run_query('create table later (n integer)') %}
      {% endmacro %}`,
    });
    const { code, output } = await project.run('run-operation', 'm');
    expect(code).toBe(1);
    expect(output).toMatch(/macros\/m\.sql:2: .*nowhere/);
    expect(await project.relations()).not.toHaveProperty('later');
  });

  it('can be a materialization', async () => {
    const project = await testProject(engine, {
      'macros/stack.sql': `{% materialization stack, default %}
        {% set target_relation = this.incorporate(type='table') %}
        {{ run_hooks(pre_hooks) }}
        {% call statement('main') %}
          {% if load_cached_relation(this) %}insert into {{ this }} {{ sql }}
          {% else %}{{ create_table_as(false, target_relation, sql) }}{% endif %}
        {% endcall %}
        {{ run_hooks(post_hooks) }}
        {% do adapter.commit() %}
        {{ return({'relations': [target_relation]}) }}
      {% endmaterialization %}`,
      'models/pile.sql':
        "{{ config(materialized='stack', post_hook='update {{ this }} set n = n + 1') }} select 1 as n",
    });
    await project.ok('run');
    await project.ok('run');
    expect(await project.rows('select n from pile order by n')).toEqual([[2], [3]]);
  });
});

it("lets a project replace dbt's naming, ref and tests", async () => {
  const project = await testProject(duckdb, {
    'macros/own.sql': `{% macro generate_schema_name(custom, node) %} {{ custom or target.schema }} {% endmacro %}
      {% macro default__generate_alias_name(custom, node) %}{{ node.fqn[1:] | join('_') }}{% endmacro %}
      {% macro ref(name) %}{{ return(builtins.ref('real_' ~ name)) }}{% endmacro %}
      {% macro default__test_unique(model, column_name) %}select * from {{ model }}{% endmacro %}`,
    'models/core/real_a.sql': "{{ config(schema='own') }} select 1 as n",
    'models/b.sql': "select n + 1 as n from {{ ref('a') }}",
    'models/b.yml': 'models: [{ name: b, columns: [{ name: n, tests: [unique] }] }]',
  });
  await project.ok('run');
  expect(await project.rows('select a.n, b.n from own.core_real_a as a, b')).toEqual([[1, 2]]);
  expect((await project.run('test')).results.unique_b_n.status).toBe('fail');
});

it("applies a unit test's overrides", async () => {
  const project = await testProject(duckdb, {
    'macros/own.sql': '{% macro own() %}1{% endmacro %}',
    'models/m.sql': `select {{ own() }} as a, {{ var('b', 1) }} as b, {{ env_var('C', '1') }} as c,
      {{ is_incremental() }} as d, {{ dbt.current_timestamp() }} as e, '{{ invocation_id }}' as f`,
    'models/m.yml': `unit_tests:
      - name: overridden
        model: m
        given: []
        overrides:
          macros: { own: 2, is_incremental: true, dbt.current_timestamp: 5, invocation_id: x }
          vars: { b: 3 }
          env_vars: { C: 4 }
        expect: { rows: [{ a: 2, b: 3, c: 4, d: true, e: 5, f: x }] }`,
  });
  expect((await project.ok('build')).results['m.overridden'].status).toBe('pass');
});

it('gives on-run-end the results', async () => {
  const project = await testProject(duckdb, {
    'etl.yml': 'name: shop\nprofile: shop\non-run-end: "{{ report(results) }}"',
    'macros/report.sql': `{% macro report(results) %}{% for result in results %}
      create table report as select '{{ result.to_dict().status }} {{ result.node.to_dict().name }} {{ schemas | join }}'
    {% endfor %}{% endmacro %}`,
    'models/m.sql': 'select 1 as n',
  });
  await project.ok('run');
  expect(await project.rows('select * from report')).toEqual([['success m main']]);
});

it('keeps a var that is written as a float a float', async () => {
  const project = await testProject(duckdb, {
    'etl.yml': 'name: shop\nprofile: shop\nvars: { a: 100.0, b: [1, 2.0] }',
    'models/m.sql': "select '{{ var('a') }} {{ var('b') }} {{ var('c') }}' as printed",
  });
  await project.ok('run', '--vars', '{c: 3.00}');
  expect(await project.rows('select * from m')).toEqual([['100.0 [1, 2.0] 3.0']]);
});
