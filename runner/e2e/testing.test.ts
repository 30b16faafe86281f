import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { duckdb, forEachEngine } from './support/engines.ts';
import { testProject } from './support/project.ts';

const PEOPLE = {
  'seeds/people.csv': "id,team,age\n1,red,30\n2,red,200\n2,o'range,\n3,,40\n3,,41\n",
  'seeds/teams.csv': 'team\nred\n',
};
const outcomes = ({ results }) =>
  Object.fromEntries(Object.entries(results).map(([name, { status, failures }]) => [name, `${status} ${failures}`]));

forEachEngine('data tests', (engine) => {
  it('count failures as dbt does, under their settings', async () => {
    const project = await testProject(engine, {
      ...PEOPLE,
      'tests/generic/even.sql':
        '{% test even(model, column_name) %} select * from {{ model }} where {{ column_name }} % 2 = 1 {% endtest %}',
      'seeds/schema.yml': `
seeds:
  - name: people
    data_tests:
      - unique: { name: pair, columns: [id, team] }
    columns:
      - name: id
        data_tests:
          - unique: { name: ids }
          - unique: { name: early_ids, config: { where: id < 2 } }
          - even: { name: custom, config: { severity: warn } }
          - even: { name: tolerated, config: { error_if: '> 5', warn_if: '> 3' } }
          - even: { name: summed, config: { fail_calc: sum(id), error_if: '> 7' } }
          - even: { name: limited, config: { limit: 2 } }
      - name: team
        data_tests:
          - accepted_values: { name: known, values: [red, "o'range"] }
          - relationships: { name: linked, to: "ref('teams')", field: team }
      - name: age
        data_tests:
          - not_null: { name: filled }
          - accepted_range: { name: plausible, min_value: 30, max_value: 120 }`,
    });
    await project.ok('seed');
    expect(outcomes(await project.run('test'))).toEqual({
      pair: 'fail 1',
      ids: 'fail 2',
      early_ids: 'pass 0',
      custom: 'warn 3',
      tolerated: 'pass 3',
      summed: 'warn 7',
      limited: 'fail 2',
      known: 'pass 0',
      linked: 'fail 1',
      filled: 'fail 1',
      plausible: 'fail 1',
    });
    await project.ok('test --select custom');
    expect((await project.run('test --select custom --warn-error')).code).toBe(1);
  });

  it.each(['', ", post_hook='select 1'"])(
    'store the failing rows of a version that was never published%s',
    async (hook) => {
      const project = await testProject(engine, {
        'models/m.sql': `{{ config(materialized='table'${hook}) }} select 1 as x union all select -7`,
        'tests/positive.sql': "select * from {{ ref('m') }} where x < 0",
      });
      const [, query] = /All of them: (.*)/.exec((await project.run('build --store-failures')).stdout);
      expect(await project.rows(query)).toEqual([[-7]]);
    },
  );
});

forEachEngine('unit tests', (engine) => {
  const files = (expected, sql = 'count(*)') => ({
    ...PEOPLE,
    'models/adults.sql':
      "{{ config(materialized='ephemeral') }} select * from {{ ref('people') }} where age >= {{ var('adult', 18) }}",
    'models/sizes.sql': `select team, ${sql} as size, avg(age * 1e0) as mean_age from {{ ref('adults') }} group by team`,
    'models/schema.yml': `
unit_tests:
  - name: counts_adults
    model: sizes
    overrides: { vars: { adult: 21 } }
    given:
      - input: ref('people')
        format: csv
        rows: |
          team,age
          red,20
          red,30
          red,31
          ,50
    expect:
      rows: [{ team: null, size: 1, mean_age: 50 }, ${expected}]
  - name: takes_an_ephemeral_input
    model: sizes
    given: [{ input: "ref('adults')", rows: [] }]
    expect: { rows: [] }`,
  });
  const RIGHT = '{ team: red, size: 2, mean_age: 30.5 }';

  it('pass on the right rows, and keep a wrong model from being built', async () => {
    const project = await testProject(engine, files(RIGHT));
    await project.ok('build');
    expect((await project.ok('build')).results['sizes.counts_adults'].unchanged).toBe(true);
    project.write(files(RIGHT, 'count(*) + count(team)'));
    const { stdout, results } = await project.run('build');
    expect(stdout).toMatch(/expected +red +2 +30.5\n +actual +red +4 +30.5/);
    expect(results.sizes.message).toContain('unit test counts_adults failed');
  });

  it('are not fooled by a cast, and name a misspelt column', async () => {
    const project = await testProject(engine, files('{ team: red, size: 2.4, mean_age: 30.5 }'));
    expect((await project.run('build')).results['sizes.counts_adults'].status).toBe('fail');
    project.write(files('{ team: red, sise: 2 }'));
    expect((await project.run('build')).stderr).toMatch(
      /models\/schema.yml:\d+: sizes has no column `sise`; did you mean `size`\?/,
    );
  });
});

it('writes JUnit XML in which data stays text', async () => {
  const project = await testProject(duckdb, {
    'models/m.sql': "select '<b>&' || chr(1) as x",
    'models/broken.sql': 'select nothing',
    'tests/fails.sql': "select * from {{ ref('m') }}",
    'tests/passes.sql': 'select 1 where false',
  });
  await project.run('build --junit reports/junit.xml');
  const xml = readFileSync(project.path('reports/junit.xml'), 'utf8');
  expect(xml).toContain('tests="3" failures="1" errors="1" skipped="0"');
  expect(xml).toContain('&lt;b&gt;&amp;\\u0001');
});
