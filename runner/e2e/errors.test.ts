import { expect, it } from 'vitest';
import { duckdb, forEachEngine } from './support/engines.ts';
import { testProject } from './support/project.ts';

const LOOP =
  "{{ config(materialized='table') }}\nselect\n{% for n in range(5) %}\n  {{ n }} as c{{ n }},\n{% endfor %}\n";

forEachEngine('SQL errors', (engine) => {
  it("name the analyst's file and line, and skip only what is built on it", async () => {
    const project = await testProject(engine, {
      'models/base.sql': 'select 1 as x',
      'models/column.sql': `${LOOP}  nope,\n  x\nfrom {{ ref('base') }}`,
      'models/syntax.sql': `${LOOP}  x\nfrom {{ ref('base') }}\nwhere x = = 1`,
      'models/inner_part.sql':
        "{{ config(materialized='ephemeral') }}\nselect\n  x,\n  missing\nfrom {{ ref('base') }}",
      'models/outer_part.sql': "select *\nfrom {{ ref('inner_part') }}",
      'models/child.sql': "select * from {{ ref('column') }}",
      'models/fine.sql': "select * from {{ ref('base') }}",
      'tests/wrong.sql': "select *\nfrom {{ ref('fine') }}\nwhere absent > 1",
    });
    const { code, stderr, results } = await project.run('build');
    expect(code).toBe(1);
    expect(stderr).toMatch(/^models\/column.sql:6: .*nope/m);
    expect(stderr).toMatch(/^models\/syntax.sql:8: /m);
    expect(stderr).toMatch(/^models\/inner_part.sql:4: .*missing/m);
    expect(stderr).toMatch(/^tests\/wrong.sql:3: .*absent/m);
    expect(stderr).not.toMatch(/etl_stage|\n +at /);
    expect(results).toMatchObject({ base: { status: 'success' }, child: { status: 'skipped' } });
  });
});

it.each([
  [
    { 'models/a.sql': "\nselect * from {{ ref('ordrs') }}", 'models/orders.sql': 'select 1' },
    /^models\/a.sql:2: .*did you mean `orders`/,
  ],
  [
    { 'models/a.sql': "select * from {{ ref('b') }}", 'models/b.sql': "select * from {{ ref('a') }}" },
    /cycle.*a -> b -> a/,
  ],
  [{ 'models/a.sql': 'select 1\n{% if true %}' }, /^models\/a.sql:2: .*endif/],
  [
    { 'models/a.sql': "{{ config(materialised='table') }} select 1" },
    /^models\/a.sql:1: .*did you mean `materialized`/,
  ],
])('exits with 2 for a bad project: %j', async (files, message) => {
  const { code, stderr } = await (await testProject(duckdb, files)).run('build');
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});

it('starts nothing more after a failure with --fail-fast', async () => {
  const project = await testProject(duckdb, { 'models/a.sql': 'select nope', 'models/b.sql': 'select 1 as x' });
  expect((await project.run('build --fail-fast --threads 1')).results).toMatchObject({
    a: { status: 'error' },
    b: { status: 'skipped' },
  });
});
