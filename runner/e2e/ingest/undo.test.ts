import { expect, it } from 'vitest';
import { runCli } from '../../cli/program.ts';
import { forEachEngine, forEachServer } from '../support/engines.ts';
import { relay } from '../support/servers.ts';
import { data, moment, oneSource, sources, values } from './support.ts';

const columns = { day: 'date', n: 'bigint' };
const daily = {
  'models/daily.sql': `{{ config(materialized='incremental', incremental_strategy='partitions', partition_by='day') }}
    select day, sum(n) as total from {{ changed_partitions(source('s', 't')) }} as t group by day`,
};

forEachEngine('undoing a load', (engine) => {
  async function built(table, files) {
    const project = await oneSource(engine, table, files);
    project.write(daily);
    const totals = async () => {
      await project.ok('build');
      return (await project.rows('select total from daily order by day')).flat().map(Number);
    };
    await totals();
    return { project, totals };
  }

  it('forgets a file or a load for good, and the models follow', async () => {
    const { project, totals } = await built(
      { columns },
      { 'a.csv': 'day,n\n2024-01-01,1\n', 'b.csv': 'day,n\n2024-01-02,2\nbad\n' },
    );
    project.append('data/t/a.csv', '2024-01-01,10\n');
    expect(await totals()).toEqual([11, 2]);
    expect((await project.ok('ingest --forget 2')).stdout).toMatch(/forgot load 2, and removed 1 row/);
    expect(await totals()).toEqual([1, 2]);
    await project.ok('ingest --forget data/t/b.csv');
    expect(await totals()).toEqual([1]);
    expect(await project.rows('select * from etl_rejects')).toEqual([]);
    project.write(data({ 'b.csv': 'day,n\n2024-01-02,3\n' }));
    expect(await totals()).toEqual([1, 3]);
    await project.ok('ingest --reload s.t');
    expect(await totals()).toEqual([11, 3]);
    expect(await project.run('ingest --forget b.csv')).toMatchObject({
      code: 2,
      output: expect.stringContaining('did you mean `data/t/b.csv`'),
    });
    expect(await project.run('ingest --forget 99')).toMatchObject({
      code: 2,
      output: expect.stringContaining('no load 99'),
    });
  });

  it('asks first where a file is gone', async () => {
    const { project, totals } = await built(
      { columns },
      { 'a.csv': 'day,n\n2024-01-01,1\n', 'b.csv': 'day,n\n2024-01-02,2\n' },
    );
    project.remove('data/t/a.csv');
    for (const command of ['ingest --forget data/t/a.csv', 'ingest --reload s']) {
      expect(await project.run(command)).toMatchObject({
        code: 2,
        output: expect.stringMatching(/1 record from data\/t\/a\.csv.*--yes/s),
      });
    }
    const answering = (answer: boolean) => {
      const silent = { write() {} };
      const io = {
        cwd: project.dir,
        env: project.env,
        signal: new AbortController().signal,
        stdout: silent,
        stderr: silent,
      };
      return runCli(['ingest', '--reload'], { ...io, confirm: async () => answer });
    };
    expect(await answering(false)).toBe(1);
    expect(await values(project, 'n')).toEqual([1, 2]);
    expect(await answering(true)).toBe(0);
    expect(await totals()).toEqual([2]);
  });

  it('reloads under new settings, and infers again', async () => {
    const project = await oneSource(engine, {}, { 'a.csv': 'at,n\n2024-01-01 12:00:00,1\n2024-01-01 13:00:00,gap\n' });
    await project.ok('ingest');
    project.write(sources({ t: { ingest: { timezone: 'Europe/Rom' } } }));
    expect((await project.run('ingest --reload s.t')).output).toMatch(/did you mean `Europe\/Rome`/);
    project.write(sources({ t: { ingest: { timezone: 'Europe/Rome', null_values: 'gap' } } }));
    expect((await project.ok('ingest')).output).toMatch(/--reload s\.t/);
    expect(await values(project, 'n')).toEqual(['1', 'gap']);
    await project.ok('ingest --reload --select source:s.t');
    expect(await values(project, 'raw_s_t.at, n')).toEqual([
      moment('2024-01-01T11:00'),
      1,
      moment('2024-01-01T12:00'),
      null,
    ]);
  });

  it('takes rejects through a mended declaration, into their old places', async () => {
    const ingest = { header: false };
    const { project, totals } = await built(
      { columns, ingest },
      { 'site=x/a.csv': '2024-01-01,1\n2024-01-01,2,ok\nbad\n2024-01-02,4,ok\n2024-01-02,8\n' },
    );
    expect((await project.ok('ingest --retry-rejects')).stdout).toMatch(/0 rows from 3 rejects, 3 left/);
    project.remove('data');
    project.write(sources({ t: { columns: { ...columns, state: 'varchar' }, ingest } }));
    await totals();
    expect((await project.ok('ingest --retry-rejects')).stdout).toMatch(/2 rows from 3 rejects, 1 left/);
    expect(await values(project, 'n, site')).toEqual([1, 'x', 2, 'x', 4, 'x', 8, 'x']);
    expect(await totals()).toEqual([3, 12]);
    await project.rows("update etl_rejects set text = '2024-01-03,16,ok'");
    await project.ok('ingest --retry-rejects');
    expect(await totals()).toEqual([3, 12, 16]);
    expect((await project.ok('ingest --retry-rejects')).stdout).toMatch(/no rejects/);
  });
});

forEachServer('a load whose connection is cut', (engine) => {
  it.each([
    ['before', /^load data.*raw_s_t|^insert into \S*raw_s_t/i],
    ['before', /^commit/i],
    ['after', /^commit/i],
  ])('%s %s brings each row once', async (cut, pattern) => {
    const project = await oneSource(engine, { columns }, { 'a.csv': 'day,n\n2024-01-01,1\n' });
    await project.ok('ingest');
    project.append('data/t/a.csv', '2024-01-01,2\nbad\n');
    let cuts = 0;
    project.env.ETL_MYSQL_URL = await relay(project.env.ETL_MYSQL_URL, (sql) =>
      pattern.test(sql) && cuts++ === 0 ? { cut } : undefined,
    );
    const { output, results } = await project.ok('ingest');
    expect(output).toMatch(/Trying again/);
    expect(results['s.t'].message).toMatch(/1 row.*1 reject/);
    expect(await values(project, 'n')).toEqual([1, 2]);
    expect(await project.rows('select text from etl_rejects')).toEqual([['bad']]);
  });
});
