import { expect, it } from 'vitest';
import { duckdb, forEachEngine, scratchDatabase } from '../e2e/support/engines.ts';
import { testProject } from '../e2e/support/project.ts';

const either = (dev: string, prd: string) => `{% if target.name == 'dev' %}${dev}{% else %}${prd}{% endif %}`;

async function built(prd: string, files: Record<string, string>) {
  const outputs = `{ dev: { type: duckdb, path: shop.duckdb }, prd: ${prd} }`;
  const project = await testProject(duckdb, { 'profiles.yml': `shop: { target: dev, outputs: ${outputs} }`, ...files });
  for (const target of ['dev', 'prd']) await project.ok(`build --target ${target}`);
  return project;
}

forEachEngine('etl diff of DuckDB against a target', (engine) => {
  const twoTargets = async (files) =>
    built(
      engine.url ? `{ type: mysql, url: "${await scratchDatabase(engine)}" }` : '{ type: duckdb, path: prd.duckdb }',
      files,
    );

  it('finds equal what only the engines spell differently', async () => {
    const project = await twoTargets({
      'models/typed.sql': `select 10000000000000001 as big, 1 / 3 as third, 2 > 1 as yes, ${either('1.5', '1.500')} as exact,
        timestamp '2024-01-01 10:00:00.5' as moment, null as nothing, 'a\tb' as words, ${either('1', '2')} as _load_id`,
      'models/noisy.sql': `select ${either('0.1e0 + 0.2e0', '0.3e0')} as x union all select 0.3e0 union all select null`,
    });
    expect((await project.ok('diff --against prd')).stdout).toContain(
      'Compared 2 models in dev and prd: no row differs.',
    );
    expect((await project.run('diff --against prd --tolerance 0')).output).toContain(
      '1 row only in dev; 1 row only in prd',
    );
  });

  it('names the rows and columns that differ', async () => {
    const rows = (...list) => list.map((row) => `select ${row}`).join(' union all ');
    const first = "1 as id, 'same' as t, 1e0 as x, 0 as n";
    const project = await twoTargets({
      'models/keyed.sql': either(
        rows(first, "2, 'a', 1e0, 0", "3, 'a', 1.001e0, 0", "4, 'gone', 1e0, 0", "null, '', 1e0, 10000000000000001"),
        rows(first, "2, 'a ', 1e0, 0", "3, 'a', 1e0, 0", "5, 'new', 1e0, 0", "null, '', 1e0, 10000000000000000"),
      ),
      'models/keyed.yml': 'models: [{ name: keyed, columns: [{ name: id, tests: [unique] }] }]',
      'models/twice.sql': either('select 1 as n union all select 1', 'select 1 as n'),
      'models/wider.sql': either('select 1 as n, 2 as m', 'select 1 as n'),
    });
    project.write({ 'models/fresh.sql': 'select 1 as n' });
    const { code, output } = await project.run('diff --against prd');
    expect(code).toBe(1);
    expect(output).toMatch(/3 rows differ in .*; 1 row only in dev; 1 row only in prd/);
    for (const line of [
      /3 +x +1.001 +1\n/,
      /4 +\(row\) +present +missing/,
      /NULL +n +10000000000000001 +10000000000000000/,
    ]) {
      expect(output).toMatch(line);
    }
    expect(output).toMatch(/twice.*1 row only in dev/);
    expect(output).toMatch(/wider.*only dev has m/);
    expect(output).toMatch(/fresh.*not built in dev or prd/);
    await project.ok('diff --against prd --select keyed --ignore id,t n --tolerance 0.01');
    expect((await project.run('diff --against prd --select keyed --key idd')).output).toContain('did you mean `id`?');
  });

  it('compares a model that used the clock, and those built on it, at the time that was kept', async () => {
    const project = await twoTargets({
      'models/stamped.sql': "{{ config(materialized='table') }} select '{{ run_started_at }}' as as_of, 1 as n",
      'models/above.sql': "{{ config(materialized='table') }} select * from {{ ref('stamped') }}",
    });
    expect((await project.ok('diff --against prd')).output).toContain(
      'recomputed in dev for the time of the run in prd',
    );
    project.flags.push('--target', 'prd');
    await project.query('update above set n = 2');
    project.flags.length = 0;
    expect((await project.run('diff --against prd')).stdout).toContain('1 differs');
  });
});

it('compares two schemas of one file, and refuses to compare nothing', async () => {
  const project = await built('{ type: duckdb, path: shop.duckdb, schema: prd }', { 'models/a.sql': 'select 1 as n' });
  await project.ok('diff --against prd');
  for (const [args, message] of [
    ['--against dev', 'are the same warehouse'],
    ['--against prod', 'did you mean `prd`?'],
    ['--against prd --exclude a', 'nothing was compared'],
  ]) {
    expect(await project.run(`diff ${args}`)).toMatchObject({ code: 2, output: expect.stringContaining(message) });
  }
});
