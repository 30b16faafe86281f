import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { duckdb, forEachEngine, scratchFolder } from '../support/engines.ts';
import { testProject } from '../support/project.ts';

const table = (sql: string) => `{{ config(materialized='table') }} ${sql}`;
const chain = {
  'models/first.sql': table("select {{ var('n', 1) }} as n"),
  'models/second.sql': table("select n + 1 as n from {{ ref('first') }}"),
};

forEachEngine('--defer', (engine) => {
  it("builds what was modified on the other target's tables, and tests it against them", async () => {
    const project = await testProject(engine, {
      ...chain,
      'macros/schema.sql': `{% macro generate_schema_name(name, node) %}{{ target.schema }}{{ var('suffix', '') }}{% endmacro %}`,
      'models/other.sql': table('select 16 as n'),
      'models/second.yml': `models:
        - name: second
          columns: [{ name: n, data_tests: [{ relationships: { name: known, to: ref('other'), field: n, severity: warn } }] }]`,
    });
    await project.ok('build', '--vars', '{suffix: _prod, n: 6}', '--target-path', 'prod');
    project.write({ 'models/second.sql': table("select n + 10 as n from {{ ref('first') }}") });
    const { built, results } = await project.ok('build --select state:modified.body --defer --state prod');
    expect([built, results.known.status]).toEqual([['second'], 'pass']);
    expect(await project.rows('select n from second')).toEqual([[16]]);

    await project.ok('run --select first');
    await project.ok('run --select second --defer --state prod');
    expect(await project.rows('select n from second')).toEqual([[11]]);
    await project.ok('run --select second --defer --favor-state --state prod');
    expect(await project.rows('select n from second')).toEqual([[16]]);
  });
});

describe("dbt's commands", () => {
  it('retries what failed or was skipped, with the same vars and all of its tests', async () => {
    const project = await testProject(duckdb, {
      ...chain,
      'models/third.sql': table("select * from {{ ref('second') }}"),
      'tests/is_large.sql': "select * from {{ ref('second') }} where n < 10",
      'tests/is_small.sql': "select * from {{ ref('second') }} where n > 100",
    });
    expect((await project.run('build', '--vars', '{n: 5}')).code).toBe(1);
    project.write({ 'models/second.sql': table("select n * 100 as n from {{ ref('first') }}") });
    expect((await project.run('retry')).results.is_small.status).toBe('fail');
    project.write({ 'models/second.sql': table("select n * {{ var('n') }} as n from {{ ref('first') }}") });
    expect((await project.ok('retry')).built).toEqual(['second', 'third']);
    expect(await project.rows('select n from third')).toEqual([[25]]);
    expect((await project.ok('retry')).stdout).toContain('Nothing to retry');
  });

  it('stops at the first failure under --fail-fast, and at a warning under --warn-error', async () => {
    const project = await testProject(duckdb, { 'models/a.sql': 'select nope', 'models/b.sql': 'select 1 as n' });
    expect((await project.run('run --fail-fast --threads 1')).results.b.status).toBe('skipped');
    project.write({ 'tests/warns.sql': "{{ config(severity='warn') }} select * from {{ ref('b') }}" });
    await project.ok('build --select b');
    expect((await project.run('--warn-error build --select b')).results.warns.status).toBe('fail');
    project.write({ 'models/a.sql': "{% do exceptions.warn('careful') %} select 1 as n" });
    expect((await project.run('run --select a --warn-error')).code).not.toBe(0);
  });

  it('builds no rows under --empty, and does not take that for current', async () => {
    const project = await testProject(duckdb, {
      'models/sources.yml':
        'sources: [{ name: files, tables: [{ name: rows, meta: { external_location: rows.csv } }] }]',
      'rows.csv': 'n\n1\n',
      'models/copied.sql': table("select r.n from {{ source('files', 'rows') }} as r"),
    });
    await project.ok('build --empty');
    expect(await project.rows('select * from copied')).toEqual([]);
    await project.ok('build');
    expect(await project.rows('select * from copied')).toEqual([[1]]);
  });

  it('runs an operation, and rebuilds what it wrote to', async () => {
    const project = await testProject(duckdb, {
      ...chain,
      'macros/bump.sql': `{% macro bump(by) %}{% do run_query('update ' ~ ref('first') ~ ' set n = n + ' ~ by) %}{% endmacro %}`,
    });
    await project.ok('build');
    await project.ok('run-operation', 'bump', '--args', '{by: 4}');
    expect(await project.rows('select n from first')).toEqual([[5]]);
    expect((await project.ok('build')).built).toContain('first');
    expect((await project.run('run-operation bmup')).output).toContain('did you mean `bump`');
  });

  it('shows and compiles without building', async () => {
    const project = await testProject(duckdb, { 'models/many.sql': 'select * from range(9) as r(n) order by n desc;' });
    expect((await project.ok('show --select many --limit 2 --format csv')).stdout).toBe('n\n8\n7\n');
    expect(JSON.parse((await project.ok('show --select many --output json')).stdout)).toHaveLength(5);
    expect((await project.ok('show', '--inline', 'select {{ 1 + 1 }} as n limit 1', '--format', 'csv')).stdout).toBe(
      'n\n2\n',
    );
    expect((await project.ok('compile', '--inline', "{{ ref('many').identifier }}")).stdout).toBe('many\n');
    expect(existsSync(project.path('shop.duckdb'))).toBe(false);
  });

  it("takes dbt's flags and variables", async () => {
    const project = await testProject(duckdb, chain);
    project.env.DBT_TARGET_PATH = 'elsewhere';
    await project.ok('--no-partial-parse --log-level warn parse --no-use-colors --log-path logs');
    const { nodes } = JSON.parse(readFileSync(project.path('elsewhere/manifest.json'), 'utf8'));
    expect(Object.keys(nodes)).toEqual(['model.shop.first', 'model.shop.second']);
    const { stdout } = await project.ok('ls --models first --output json --output-keys alias config.materialized');
    expect(JSON.parse(stdout)).toEqual({ alias: 'first', 'config.materialized': 'table' });
  });

  it('shows templates the flags, and names an override that has no effect', async () => {
    const project = await testProject(duckdb, {
      'models/seen.sql':
        "select '{{ invocation_args_dict.select[0] }} {{ flags.FAIL_FAST }} {{ invocation_args_dict.vars.a }}' as text",
      'macros/own.sql': '\n{% macro duckdb__create_view_as(relation, sql) %}{% endmacro %}',
    });
    const { stderr } = await project.ok('run', '--select', 'seen', '--fail-fast', '--vars', '{a: 1}');
    expect(stderr).toMatch(/macros\/own.sql:2: .*duckdb__create_view_as/);
    expect(await project.rows('select * from seen')).toEqual([['seen True 1']]);
  });

  it('writes the columns of what is built to catalog.json', async () => {
    const project = await testProject(duckdb, chain);
    await project.ok('run --select first');
    await project.ok('docs generate');
    const { nodes } = JSON.parse(readFileSync(project.path('target/catalog.json'), 'utf8'));
    expect(Object.keys(nodes)).toEqual(['model.shop.first']);
    expect(nodes['model.shop.first'].columns).toEqual({ n: { name: 'n', type: 'INTEGER', index: 1, comment: null } });
  });

  it('cleans only output inside the project', async () => {
    const project = await testProject(duckdb, { ...chain, 'target/old.txt': '' });
    const outside = await testProject(duckdb, chain);
    symlinkSync(outside.dir, project.path('link'), 'junction');
    for (const target of ['.', 'models', 'models/first.sql', 'link/models', scratchFolder()]) {
      project.write({ 'etl.yml': `name: shop\nclean-targets: [target, '${target}']` });
      expect((await project.run('clean')).code, target).toBe(2);
    }
    expect(existsSync(project.path('target/old.txt'))).toBe(true);
    project.write({ 'etl.yml': 'name: shop\nclean-targets: [target, link]' });
    await project.ok('clean');
    expect([project.path('target'), outside.path('models')].map((path) => existsSync(path))).toEqual([false, true]);
  });
});
