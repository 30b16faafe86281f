import { expect, it } from 'vitest';
import { forEachEngine } from '../support/engines.ts';
import { testProject } from '../support/project.ts';

const snapshot = (config: string, sql: string) => ({
  'snapshots/kept.sql': `{% snapshot kept %}{{ config(${config}) }} ${sql} {% endsnapshot %}`,
});
const CHECK = "strategy='check', check_cols='all', unique_key='id'";

forEachEngine('snapshots', (engine) => {
  it('refuses the same id twice on the first run, and on a later one', async () => {
    const twice = snapshot(CHECK, "select 1 as id, 'a' as name union all select 1, 'b'");
    const project = await testProject(engine, twice);
    expect((await project.run('snapshot')).output).toContain('kept has a duplicate key: 2 rows with id = 1');
    expect(await project.relations()).not.toHaveProperty('kept');
    project.write(snapshot(CHECK, "select 1 as id, 'a' as name"));
    await project.ok('snapshot');
    project.write(twice);
    expect((await project.run('snapshot')).code).toBe(1);
    expect(await project.rows('select name, dbt_valid_to from kept')).toEqual([['a', null]]);
  });

  it('follows a key with a NULL part, and ends a version exactly where the next begins', async () => {
    const config = "strategy='check', check_cols=['name'], unique_key=['id', 'part']";
    const rows = (name: string) => snapshot(config, `select 1 as id, nullif(1, 1) as part, '${name}' as name`);
    const project = await testProject(engine);
    for (const name of ['a', 'a', 'a ']) {
      project.write(rows(name));
      await project.ok('snapshot');
    }
    const versions = await project.rows('select name, dbt_valid_from, dbt_valid_to from kept order by 2');
    expect(versions).toEqual([
      ['a', expect.any(String), versions[1][1]],
      ['a ', expect.any(String), null],
    ]);
  });

  it('keeps its history through a failing test, --empty and --full-refresh', async () => {
    const project = await testProject(engine, {
      ...snapshot(`${CHECK}, hard_deletes='invalidate'`, "select * from {{ ref('people') }}"),
      'models/people.sql': "select 1 as id, '{{ var('name', 'a') }}' as name",
      'tests/no_bad_name.sql': "select * from {{ ref('kept') }} where name = 'bad'",
    });
    await project.ok('build');
    expect((await project.run('build', '--vars', '{name: bad}')).code).toBe(1);
    await project.ok('snapshot --empty');
    await project.ok('build', '--full-refresh', '--vars', '{name: b}');
    expect(await project.rows('select name from kept where dbt_valid_to is null')).toEqual([['b']]);
    expect(await project.rows('select name from kept order by dbt_valid_from')).toEqual([['a'], ['b']]);
  });

  it('leaves alone a table that is no snapshot', async () => {
    const project = await testProject(engine, snapshot(CHECK, 'select 1 as id'));
    await project.query('create table kept as select 7 as id');
    expect((await project.run('snapshot')).output).toContain('has no column dbt_scd_id');
    expect(await project.rows('select * from kept')).toEqual([[7]]);
  });
});

forEachEngine("dbt's incremental models", (engine) => {
  const model = (config: string, sql: string) => ({
    'models/grown.sql': `{{ config(materialized='incremental', ${config}) }} ${sql}`,
  });

  it.each(['ignore', 'sync_all_columns'])('cuts no value under %s', async (policy) => {
    const project = await testProject(engine);
    const batches = [
      ['ab', 1, 1.5],
      ['ab   ', 5_000_000_000, 1.255],
      ['a', 2, 1],
    ];
    for (const [index, [text, whole, part]] of batches.entries()) {
      const sql = `select ${index} as id, '${text}' as words, ${whole} as whole, ${part} as part`;
      project.write(model(`on_schema_change='${policy}'`, sql));
      await project.ok('run');
    }
    const rows = await project.rows('select words, whole, part from grown order by id');
    expect(rows.map(([text, whole, part]) => [text, whole, Number(part)])).toEqual(batches);
  });

  it('names the columns that changed under `fail`', async () => {
    const project = await testProject(engine, model("on_schema_change='fail'", 'select 1 as a, 2 as b'));
    await project.ok('run');
    project.write(model("on_schema_change='fail'", 'select 1 as a, 2 as c'));
    expect((await project.run('run')).output).toContain('c is new; b is gone');
  });

  it('rebuilds the last batches of a microbatch model, or none if one fails', async () => {
    const day = (ago: number) => new Date(Date.now() - ago * 86_400_000).toISOString().slice(0, 10);
    const events = (value: number) =>
      `{{ config(event_time='happened') }} ${[5, 1, 0].map((ago) => `select date '${day(ago)}' as happened, ${value} as n`).join(' union all ')}`;
    // A lookback of 2 still covers yesterday if midnight passes during the test.
    const config = `incremental_strategy='microbatch', event_time='happened', batch_size='day', begin='${day(5)}', lookback=2`;
    const sql = "select e.* from {{ ref('events') }} as e";
    const project = await testProject(engine, { 'models/events.sql': events(1), ...model(config, sql) });
    const values = async () => (await project.rows('select n from grown order by happened')).flat();
    await project.ok('run');
    const broken = `${sql} {% if model.batch and model.batch.id == '${day(0).replaceAll('-', '')}' %} where nope {% endif %}`;
    project.write({ 'models/events.sql': events(2), ...model(config, broken) });
    expect((await project.run('run')).code).toBe(1);
    project.write(model(config, sql));
    await project.ok('run --empty --select grown');
    expect(await values()).toEqual([1, 1, 1]);
    await project.ok('run');
    expect(await values()).toEqual([1, 2, 2]);
  });
});
