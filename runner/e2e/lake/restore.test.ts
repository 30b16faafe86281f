import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { closeEnough, unmatched } from '../../core/compare.ts';
import { packageRoot } from '../../core/package-root.ts';
import { rowObjects } from '../../core/table.ts';
import { duckdb, forEachEngine, forEachServer, scratchFolder } from '../support/engines.ts';
import { confluent, needsKafka, scratchTopic } from '../support/kafka.ts';
import { awsEnv, forEachRemote, scratchPlace } from '../support/lakes.ts';
import { sensorProject } from '../support/project.ts';
import {
  dataFiles,
  jsonLines,
  lakeProject,
  lakeRows,
  MODEL,
  otherWarehouse,
  peerForSuite,
  SOURCE,
  sorted,
} from './support.ts';

const contents = async (project, tables: string[]) =>
  (await project.queryAll(tables.map((table) => `select * from ${table}`))).map((table) => sorted(rowObjects(table)));

async function comesBack(from, to, kind, bronze: string) {
  const place = await scratchPlace(kind);
  const project = await lakeProject(from, place, {
    'sources/shop.yml': SOURCE(bronze, 'files: in/*, blobs: { photo: { from: photo } }'),
    'models/orders.sql': MODEL("{'format': 'delta'}"),
    'in/1.jsonl': `${jsonLines([1, '2024-01-01', 'a "b"\n\\', 0.1], [2, null, null, 1e300])}not json\n{"id": 3, "amount": "x", "photo": "aGk="}\n`,
  });
  await project.ok('build');
  project.write({
    'in/2.jsonl': jsonLines([4, '2024-01-02', 'città', 4], [5, '2024-01-02', 'b', 5]),
    'in/3.jsonl': jsonLines([6, null, 'c', 6]),
  });
  await project.ok('build');
  await project.ok('ingest --forget in/3.jsonl');
  await project.ok('build');
  const tables = ['raw_shop_orders', 'etl_rejects', 'etl_files'];
  const lost = await contents(project, [...tables, 'orders']);
  expect(lost.map((rows) => rows.length)).toEqual([5, 1, 3, 5]);
  const [[photo]] = await project.rows('select photo_path from raw_shop_orders where id = 3');

  const restored = await lakeProject(to, place, {
    'sources/shop.yml': readFileSync(project.path('sources/shop.yml'), 'utf8'),
    'models/orders.sql': MODEL("{'format': 'delta'}"),
  });
  const before = await dataFiles(place, '');
  expect((await restored.ok('lake restore')).stdout).toContain('Restored 5 rows of 1 source');
  expect(await contents(restored, tables)).toEqual(lost.slice(0, -1));
  expect(readFileSync(restored.path(String(photo)), 'utf8')).toBe('hi');
  cpSync(project.path('in'), restored.path('in'), { recursive: true });
  await restored.ok('build');
  expect(await contents(restored, ['raw_shop_orders', 'orders'])).toEqual([lost[0], lost[3]]);
  expect(await dataFiles(place, '')).toEqual(before);

  restored.append('in/2.jsonl', jsonLines([7, null, 'd', 7]));
  await restored.ok('build');
  expect((await lakeRows(restored, 'shop.orders')).map(({ id }) => id).sort()).toEqual([1, 2, 3, 4, 5, 7]);
  // The first warehouse was not lost after all, and must not undo that.
  project.write({ 'in/4.jsonl': jsonLines([8, null, 'e', 8]) });
  expect((await project.run('build')).stderr).toContain('holds rows that this warehouse may not have');
  expect(await project.run('lake restore')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has rows of shop.orders already'),
  });
  project.append('in/2.jsonl', jsonLines([7, null, 'd', 7]));
  await project.ok('lake restore --replace');
  await project.ok('build');
  expect((await lakeRows(project, 'orders')).map(({ id }) => id).sort()).toEqual([1, 2, 3, 4, 5, 7, 8]);
}

forEachEngine('restore', (engine) => {
  it('brings back rows, rejects, checkpoints and blobs', () =>
    comesBack(engine, engine, 'a folder', '{ format: jsonl, partition_by: year(_loaded_at) }'));
});

forEachServer('restore of a DuckDB warehouse', (engine) => {
  it('reads bronze in Delta', () => comesBack(duckdb, engine, 'a folder', '{ format: delta, partition_by: day }'));
});

forEachRemote('restore', (kind) => {
  it('reads bronze in Parquet', () => comesBack(duckdb, duckdb, kind, '{ format: parquet }'));
});

describe('restore', () => {
  it('changes nothing when bronze is incomplete, and says so when there is none', async () => {
    const place = await scratchPlace('a folder');
    const project = await lakeProject(duckdb, place, { 'in/1.jsonl': jsonLines([1, null, 'a', 1], [2, null, 'b', 2]) });
    expect((await project.run('lake restore')).stderr).toContain('has no load of shop.orders');
    await project.ok('build');
    const [path] = (await dataFiles(place, '')).keys();
    await place.storage.put(path, Buffer.from(`${String(await place.storage.read(path)).split('\n')[0]}\n`));
    expect((await project.run('lake restore --replace')).stderr).toContain('has 1 row, and should have 2');
    expect(await project.rows('select count(*) from raw_shop_orders')).toEqual([[2]]);
  });

  const brokers = needsKafka('restore and Kafka');
  if (brokers) {
    it('lets Kafka resume where bronze ends, though the broker has dropped the start', async () => {
      const topic = scratchTopic();
      const place = await scratchPlace('a folder');
      const project = await lakeProject(duckdb, place, {
        'sources/shop.yml': SOURCE('{ format: jsonl }', `kafka: ${topic}`),
      });
      project.env.BROKERS = brokers;
      await confluent(topic, 'create(2); send(range(10), partition=0); send(range(10, 15), partition=1)');
      await project.ok('build');
      await confluent(topic, 'send(range(15, 20), partition=0)');
      await project.ok('ingest');
      await confluent(topic, 'send(range(20, 25), partition=1); delete_before(10)');
      const restored = await otherWarehouse(project, duckdb);
      await restored.ok('lake restore');
      expect((await restored.ok('build')).stderr).toMatch(/shop.orders +10 rows/);
      expect((await restored.rows('select id from raw_shop_orders order by id')).flat()).toEqual([...Array(25).keys()]);
    });
  }

  const peer = peerForSuite();
  if (peer) {
    it('gives the same marts for the sensor warehouse, whose gold and silver other readers agree with', {
      timeout: 600_000,
    }, async () => {
      const lake = scratchFolder();
      const env = { ...awsEnv(), ETL_LAKE_URL: lake };
      const project = await sensorProject(duckdb, env);
      cpSync(join(packageRoot, 'sources', 'samples'), project.filesDir, { recursive: true });
      await project.ok('build --exclude test_type:unit');
      const [gold, silver] = ['gold', 'silver'].map((folder) => readdirSync(join(lake, folder)));
      expect(gold).toEqual(
        expect.arrayContaining(['fact_sensor_data', 'area_month_climate', 'realtime_metrics', 'journeys']),
      );
      const marts = await contents(project, gold);
      for (const [index, name] of gold.entries())
        expect(sorted(await peer('read_delta', { url: join(lake, 'gold', name) })), name).toEqual(marts[index]);
      for (const [index, rows] of (await contents(project, silver)).entries()) {
        expect(sorted(await peer('read_folders', { url: join(lake, 'silver', silver[index]) })), silver[index]).toEqual(
          rows,
        );
      }
      for (const [path] of await project.rows('select image_path from silver_field_satellite where image_valid')) {
        expect(readFileSync(join(lake, String(path))).toString('latin1', 1, 4)).toBe('PNG');
      }

      for (const folder of ['gold', 'silver']) rmSync(join(lake, folder), { recursive: true });
      const restored = await sensorProject(duckdb, env);
      await restored.ok('lake restore');
      await restored.ok('build --exclude test_type:unit');
      for (const [index, rows] of (await contents(restored, gold)).entries()) {
        const isSame = (a, b) => Object.keys(a).every((name) => closeEnough(a[name], b[name]));
        expect(unmatched(rows, marts[index], isSame), gold[index]).toEqual([[], []]);
      }
      expect(readdirSync(join(lake, 'gold'))).toEqual(gold);
    });
  }
});
