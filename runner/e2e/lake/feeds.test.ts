import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { duckdb, forEachEngine } from '../support/engines.ts';
import { forEachRemote, scratchPlace } from '../support/lakes.ts';
import { needs } from '../support/services.ts';
import { jsonLines, lakeProject, lakeRows, peerForSuite, SOURCE, sorted } from './support.ts';

const ids = async (project) => (await project.rows('select id from raw_shop_orders order by _sequence')).flat();

forEachRemote('a file feed', (kind) => {
  it('loads new files and new lines once, through an outage', async () => {
    const place = await scratchPlace(kind, { isProxied: true });
    const project = await lakeProject(duckdb, place, {
      'sources/shop.yml': SOURCE('false', "files: ['in/**/*', '!in/old']"),
    });
    Object.assign(project.env, { DATA: place.url, LAKE: '' });
    const put = (path: string, content: string | Buffer) => place.storage.put(path, Buffer.from(content));
    await put('in/area=b%20c/part-10.csv', 'id,amount\n2,1\n');
    await put('in/area=b%20c/part-2.csv.gz', gzipSync('id,amount\n1,1\n'));
    await put('in/log.jsonl', jsonLines([3, null, null, 1]));
    for (const path of ['in/_SUCCESS', 'in/old/1.csv', 'in/_temporary/1.csv', 'inner.csv']) await put(path, 'id\n99\n');
    await project.ok('ingest');
    expect(await project.rows('select id, area, _origin from raw_shop_orders order by _sequence')).toEqual([
      [1, 'b c', 'in/area=b%20c/part-2.csv.gz'],
      [2, 'b c', 'in/area=b%20c/part-10.csv'],
      [3, null, 'in/log.jsonl'],
    ]);
    place.proxy.requests.length = 0;
    await project.ok('ingest');
    expect(place.proxy.requests.filter((line) => !/list-type|LISTSTATUS/.test(line))).toEqual([]);

    const many = Array.from({ length: 40_000 }, (_, index) => [index + 4, null, null, 1]);
    await put('in/log.jsonl', jsonLines([3, null, null, 1], ...many));
    place.proxy.fault = (req) => /log\.jsonl/.test(req.url) && req.socket.destroy();
    expect(await project.run('ingest')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/cannot read .*in\/log.jsonl/),
    });
    let count = 0;
    place.proxy.fault = (_, res) => count++ % 3 === 0 && res.writeHead(503).end();
    await project.ok('ingest');
    expect(await project.rows('select count(*), count(distinct id) from raw_shop_orders')).toEqual([[40_003, 40_003]]);
  });

  it('takes URLs beside local files, and stores blobs there', async () => {
    const place = await scratchPlace(kind);
    const url = place.url.replace(/^s3:/, 's3a:');
    const ingest = `files: ['${url}/in/a*.jsonl', '${url}/in/one.jsonl', here.jsonl], blobs: { photo: { from: photo, store: '${url}/photos' } }`;
    const project = await lakeProject(duckdb, place, {
      'sources/shop.yml': SOURCE('false', ingest),
      'here.jsonl': '{"id": 1, "photo": "aGk="}\n',
    });
    for (const [id, name] of ['a1', 'one', 'b', 'one.jsonl.old'].entries())
      await place.storage.put(`in/${name}.jsonl`, Buffer.from(`{"id": ${id + 2}}\n`));
    await project.ok('ingest');
    expect(await ids(project)).toEqual([1, 2, 3]);
    const [blob] = await place.storage.list('photos', { isDeep: true });
    expect(String(await place.storage.read(blob.path))).toBe('hi');
    expect(await project.rows('select photo_path from raw_shop_orders where id = 1')).toEqual([
      [`${url}/${blob.path}`],
    ]);
  });
});

describe('a table that delta-rs wrote', () => {
  const peer = peerForSuite();
  if (!peer) return;
  const UNDECLARED = 'sources: [{ name: shop, tables: [{ name: orders, ingest: { delta: theirs } }] }]';
  const orders = (values: string) => `select * from (values ${values}) as t(id, area, amount)`;

  async function followsChanges(engine, kind) {
    const place = await scratchPlace(kind);
    const project = await lakeProject(engine, place, {
      'sources/shop.yml': SOURCE('false', 'delta: theirs'),
      'models/by_area.sql': `{{ config(materialized='incremental', incremental_strategy='partitions', partition_by='area') }}
        select area, sum(amount) as total from {{ changed_partitions(source('shop', 'orders')) }} as orders group by area`,
    });
    Object.assign(project.env, { DATA: place.url, LAKE: '' });
    const url = `${place.url}/theirs`;
    const append = (values: string) =>
      peer('write', { url, sql: orders(values), mode: 'append', partition_by: ['area'] });
    const isMirrored = async () => {
      await project.ok('build');
      const sql = (table: string) => `select id, area, amount from ${table}`;
      expect(sorted(await project.query(sql('raw_shop_orders')))).toEqual(
        sorted(await peer('read_delta', { url, sql: sql('t') })),
      );
    };
    await project.ok('build');
    await append("(1, 'b c:%', 1.5), (2, null, 2.5), (3, 'città/x=y', 3.5)");
    await isMirrored();
    // The same rows twice make two files with equal bytes, and both count.
    for (const _ of [1, 2]) await append("(4, 'b c:%', 4.5)");
    await isMirrored();
    await peer('run', {
      url,
      code: "[table.update({'amount': '9'}, predicate='id = 1'), table.optimize.compact(), table.create_checkpoint()]",
    });
    await isMirrored();
    await peer('run', { url, code: "table.delete('id = 2')" });
    await isMirrored();
    expect(await project.rows('select area, total from by_area order by area')).toEqual([
      ['b c:%', 18],
      ['città/x=y', 3.5],
    ]);
    expect((await project.ok('build')).stdout).toContain('Nothing to do');
    for (const version of [0, 2, 4]) {
      expect(await lakeRows(project, url, '--as-of', `${version}`)).toEqual(
        sorted(await peer('read_delta', { url, version })),
      );
    }
  }

  forEachEngine('as a source', (engine) => {
    it('is followed through appends, updates, compaction and deletes', () => followsChanges(engine, 'a folder'));
  });
  if (needs('ETL_TEST_AWS_ENDPOINT', 'moto')) it('is followed on S3', () => followsChanges(duckdb, 'S3'));

  it('gives its types, typed partition values and added columns, from a checkpoint in parts', async () => {
    const place = await scratchPlace('a folder');
    const project = await lakeProject(duckdb, place, { 'sources/shop.yml': UNDECLARED });
    const url = project.path('theirs');
    const sql = `select 1 as id, date '2024-02-29' as day, timestamp '2024-01-15 14:30:00.123456' as plain,
      arrow_cast('2024-01-15T14:30:00.5Z', 'Timestamp(Microsecond, Some("UTC"))') as zoned, true as flag,
      cast(1.25 as decimal(10, 2)) as money, make_array(1, 2) as list, named_struct('a', 'x') as pair`;
    await peer('write', { url, sql, partition_by: ['day', 'zoned', 'flag'] });
    await peer('write', {
      url,
      sql: `${sql.replace('1 as id', '2 as id')}, 'new' as note`,
      mode: 'append',
      schema_mode: 'merge',
    });
    await peer('checkpoint_in_parts', { url });
    await project.ok('ingest');
    const first = {
      id: 1,
      day: '2024-02-29',
      plain: '2024-01-15T14:30:00.123456Z',
      zoned: '2024-01-15T14:30:00.500000Z',
      flag: true,
      money: '1.25',
      list: '[1,2]',
      pair: '{"a":"x"}',
      note: null,
    };
    expect(await project.query('select * from raw_shop_orders order by id')).toMatchObject([
      first,
      { ...first, id: 2, note: 'new' },
    ]);
  });

  it('is refused by the name of a feature that etl lacks, and its rows stay', async () => {
    const project = await lakeProject(duckdb, await scratchPlace('a folder'), { 'sources/shop.yml': UNDECLARED });
    const url = project.path('theirs');
    await peer('write', { url, sql: orders("(1, 'a', 1.5)") });
    await project.ok('ingest');
    await peer('run', { url, code: "table.alter.set_table_properties({'delta.enableDeletionVectors': 'true'})" });
    expect(await project.run('ingest')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/sources\/shop.yml:1: .*Delta feature `deletionVectors`/),
    });
    const commit = (action: object) =>
      project.write({ 'theirs/_delta_log/00000000000000000001.json': JSON.stringify(action) });
    commit({
      protocol: {
        minReaderVersion: 3,
        minWriterVersion: 7,
        readerFeatures: ['v2Checkpoint', 'fromTheFuture'],
        writerFeatures: [],
      },
    });
    expect((await project.run('ingest')).stderr).toContain('features `v2Checkpoint`, `fromTheFuture`');
    commit({ metaData: { schemaString: '{"fields":[]}', configuration: { 'delta.columnMapping.mode': 'name' } } });
    expect((await project.run('ingest')).stderr).toContain('feature `columnMapping`');
    commit({ add: { path: '../elsewhere.parquet', size: 1 } });
    expect((await project.run('ingest')).stderr).toContain('a file outside its folder');
    project.remove('theirs/_delta_log/00000000000000000000.json');
    expect((await project.run('ingest')).stderr).toContain('lacks version 0');
    project.remove('theirs');
    expect((await project.run('ingest')).stderr).toContain('is gone');
    expect(await ids(project)).toEqual([1]);
  });

  it('is written to only when asked, and never against its rules', async () => {
    const place = await scratchPlace('a folder');
    const model = (id: number) => ({
      'models/m.sql': `{{ config(materialized='table', lake={'format': 'delta'}) }} select ${id} as id`,
    });
    const project = await lakeProject(duckdb, place, model(7));
    const url = `${place.url}/gold/m`;
    await peer('write', { url, sql: orders("(1, 'b c:%', 1.5)"), partition_by: ['area'] });
    expect((await project.run('build')).stderr).toContain('is a Delta table that etl did not make');
    await project.ok('lake publish --take-over');
    expect(await peer('read_delta', { url })).toEqual([{ id: 7 }]);
    expect(await peer('read_delta', { url, version: 0 })).toHaveLength(1);
    await peer('run', { url, code: "table.alter.add_constraint({'small': 'id < 10'})" });
    project.write(model(70));
    expect((await project.run('build')).stderr).toContain('Delta feature `checkConstraints`');
    expect(await peer('read_delta', { url })).toEqual([{ id: 7 }]);
  });
});
