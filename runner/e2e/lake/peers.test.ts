import { describe, expect, it } from 'vitest';
import { duckdb, forEachEngine } from '../support/engines.ts';
import { forEachPlace, scratchPlace } from '../support/lakes.ts';
import {
  dataFiles,
  jsonLines,
  lakeProject,
  lakeRows,
  MODEL,
  peerForSuite,
  peerUrl,
  SOURCE,
  sorted,
  touchedFolders,
} from './support.ts';

const AREAS = ['b c:%', 'a/b=c', 'città', null, "it's #1?", '%41+', '..'];

const TYPES = `sources:
  - name: shop
    tables:
      - name: kinds
        config: { lake: { format: jsonl } }
        ingest: { files: kinds.jsonl }
        columns:
          - { name: id, data_type: integer }
          - { name: big, data_type: bigint }
          - { name: real_number, data_type: double }
          - { name: money, data_type: 'decimal(10,2)' }
          - { name: wide, data_type: 'decimal(30,10)' }
          - { name: flag, data_type: boolean }
          - { name: on_day, data_type: date }
          - { name: moment, data_type: timestamp }
          - { name: words, data_type: varchar }
`;
const KINDS = `{"id":1,"big":9007199254740993,"real_number":0.1,"money":"12.30","wide":"12345678901234567890.0123456789","flag":true,"on_day":"2024-02-29","moment":"2024-01-15T14:30:00.123456Z","words":"${'z'.repeat(70)}😀"}
{"id":2,"big":-5,"real_number":-1e300,"money":"-0.05","wide":"0.0000000001","flag":false,"on_day":"1969-12-31","moment":"1969-12-31T23:59:59.999999Z","words":"a \\"b\\"\\n\\\\"}
{"id":3}
`;

describe('other readers', () => {
  const peer = peerForSuite();
  if (!peer) return;

  forEachPlace('of a table that changes', (kind) => {
    it("get the warehouse's rows in every version, through checkpoints and new columns", async () => {
      const place = await scratchPlace(kind);
      const models = (more = '') => ({
        'models/orders.sql': MODEL("{'format': 'delta', 'partition_by': ['day', 'area']}", more),
        'models/plain.sql': MODEL("{'partition_by': ['day', 'area']}", more),
      });
      const project = await lakeProject(duckdb, place, models());
      const versions = [];
      const last = kind === 'a folder' ? 11 : 2;
      for (let version = 0; version <= last; version++) {
        const orders =
          version === 0
            ? AREAS.map((area, id) => [id, '2024-01-01', area, id])
            : [[version % 5, version % 2 ? null : '2024-01-02', AREAS[version % 7], version]];
        project.write({
          [`in/${version}.jsonl`]: jsonLines(...orders),
          ...(version === 2 && models(', amount * 2 as doubled')),
        });
        await project.ok('build');
        versions.push(sorted(await project.query('select * from orders')));
      }
      const url = await peerUrl(place, 'gold/orders');
      for (const [version, rows] of versions.entries())
        expect(sorted(await peer('read_delta', { url, version }))).toEqual(rows);
      expect(await lakeRows(project, 'orders', '--as-of', '1')).toEqual(versions[1]);
      const partitions = { day: 'date32', area: 'string' };
      expect(sorted(await peer('read_folders', { url: await peerUrl(place, 'gold/plain'), partitions }))).toEqual(
        versions[last],
      );
      expect(touchedFolders(new Map(), await dataFiles(place, 'gold/orders'))).toContain(
        'day=2024-01-01/area=b%20c%3A%25',
      );
      expect(String(await place.storage.read('gold/orders/_delta_log/00000000000000000000.json'))).toContain(
        'area=b%2520c%253A%2525/',
      );
      if (kind !== 'a folder') return;

      // With the first commits gone, a reader has only our checkpoint to go by.
      for (let version = 0; version < 10; version++)
        await place.storage.remove(`gold/orders/_delta_log/${String(version).padStart(20, '0')}.json`);
      expect(sorted(await peer('read_delta', { url }))).toEqual(versions[last]);
      expect(await lakeRows(project, 'orders', '--as-of', '10')).toEqual(versions[10]);
      expect((await project.run('lake read orders --as-of 3')).stderr).toContain(
        'has no version 3; it has versions 10 to 11',
      );
      const before = await dataFiles(place, 'gold/orders');
      await project.ok('build --full-refresh');
      expect(await dataFiles(place, 'gold/orders')).toEqual(before);
    });
  });

  forEachEngine('of every type', (engine) => {
    it('get the same values, also where statistics and partitions decide which files they open', async () => {
      const place = await scratchPlace('a folder');
      const names = 'id, big, real_number, money, wide, flag, on_day, moment, words';
      const model = (lake: string) => `{{ config(materialized='table', lake=${lake}) }}
        select ${names}, unhex('00ff') as bytes, (select sum(big) from {{ source('shop', 'kinds') }}) as total,
        (select sum(wide) from {{ source('shop', 'kinds') }}) as wide_total from {{ source('shop', 'kinds') }}`;
      const project = await lakeProject(engine, place, {
        'sources/shop.yml': TYPES,
        'kinds.jsonl': KINDS,
        'models/whole.sql': model("{'format': 'delta', 'compression': 'zstd'}"),
        'models/by_id.sql': model("{'format': 'delta', 'partition_by': 'id'}"),
        'models/by_all.sql': model("{'format': 'delta', 'partition_by': ['big', 'flag', 'on_day', 'moment', 'words']}"),
        'models/plain.sql': model('true'),
        'models/as_lines.sql': model("{'format': 'jsonl'}"),
      });
      await project.ok('build');
      const rows = sorted(await project.query('select * from whole'));
      const urlOf = (name: string) => `${place.url}/gold/${name}`;
      for (const name of ['whole', 'by_id', 'by_all'])
        expect(sorted(await peer('read_delta', { url: urlOf(name) }))).toEqual(rows);
      expect(sorted(await peer('read_folders', { url: urlOf('plain') }))).toEqual(rows);
      for (const name of ['by_all', 'plain', 'as_lines']) {
        const { stdout } = await project.ok('lake', 'read', name, 'select * from this order by id', '--format', 'csv');
        expect(stdout).toBe((await project.ok('query', 'select * from whole order by id', '--format', 'csv')).stdout);
      }
      const conditions = {
        'big = 9007199254740993': 1,
        'real_number < -1e299': 2,
        'money = 12.30': 1,
        "moment > '2024-01-15T14:30:00.123400Z'": 1,
        "moment <= '1969-12-31T23:59:59.999999Z'": 2,
        [`words > '${'z'.repeat(70)}'`]: 1,
        'on_day is null': 3,
      };
      for (const [condition, id] of Object.entries(conditions)) {
        expect(
          await peer('read_delta', { url: urlOf('by_id'), sql: `select id from t where ${condition}` }),
          condition,
        ).toEqual([{ id }]);
      }
      const before = await dataFiles(place, 'gold/by_all');
      project.append(
        'kinds.jsonl',
        '{"id":4,"big":0,"flag":true,"on_day":"2024-02-29","moment":"2024-01-15T14:30:00.5Z"}\n',
      );
      await project.ok('build');
      expect(touchedFolders(before, await dataFiles(place, 'gold/by_all'))).toHaveLength(1);
      expect(sorted(await peer('read_delta', { url: urlOf('by_all') }))).toEqual(
        sorted(await project.query('select * from whole')),
      );
      const stats = await peer('run', { url: urlOf('whole'), code: 'rows(table.get_add_actions(flatten=True))[0]' });
      expect(stats).toMatchObject({
        num_records: 4,
        'min.id': 1,
        'max.big': '9007199254740993',
        'min.on_day': '1969-12-31',
        'null_count.words': 2,
      });
    });
  });

  it('read empty tables, values that are not finite, and nested values as JSON', async () => {
    const place = await scratchPlace('a folder');
    const odd =
      "select unnest(['nan', '-inf', '1'])::double as x, [1, 2] as list, {'a': 1} as pair, timestamptz '2024-01-01 12:00:00+02' as zoned, 'infinity'::timestamp > now() as later";
    const model = (lake: string, sql: string) => `{{ config(materialized='table', lake=${lake}) }} ${sql}`;
    const project = await lakeProject(duckdb, place, {
      'models/odd.sql': model("{'format': 'delta'}", odd),
      'models/odd_lines.sql': model("{'format': 'jsonl'}", odd),
      'models/none.sql': model("{'format': 'delta'}", 'select 1 as id where false'),
      'models/none_plain.sql': model('true', 'select 1 as id where false'),
    });
    await project.ok('build');
    const rest = { list: '[1,2]', pair: '{"a":1}', zoned: '2024-01-01T10:00:00.000000Z', later: true };
    const rows = sorted(['NaN', '-Infinity', 1].map((x) => ({ x, ...rest })));
    expect(sorted(await peer('read_delta', { url: `${place.url}/gold/odd` }))).toEqual(rows);
    const [path] = (await dataFiles(place, 'gold/odd_lines')).keys();
    const lines = String(await place.storage.read(`gold/odd_lines/${path}`))
      .trim()
      .split('\n');
    expect(sorted(lines.map((line) => JSON.parse(line)))).toEqual(rows);
    expect(await peer('read_delta', { url: `${place.url}/gold/none`, sql: 'select count(id) as n from t' })).toEqual([
      { n: 0 },
    ]);
    expect(await peer('read_folders', { url: `${place.url}/gold/none_plain` })).toEqual([]);
    const before = await dataFiles(place, '');
    await project.ok('lake publish');
    expect(await dataFiles(place, '')).toEqual(before);
  });

  forEachPlace('after maintenance', (kind) => {
    it('get the same rows from fewer files, and old versions until those are vacuumed', async () => {
      const place = await scratchPlace(kind);
      const project = await lakeProject(duckdb, place, {
        'sources/shop.yml': SOURCE('{ format: delta, partition_by: area }'),
      });
      for (const id of [1, 2, 3]) {
        project.write({ [`in/${id}.jsonl`]: jsonLines([id, null, 'b c:%', id], [id, null, `only ${id}`, id]) });
        await project.ok('build');
      }
      const rows = sorted(await project.query('select * from raw_shop_orders'));
      const read = async (version?: number) =>
        sorted(await peer('read_delta', { url: await peerUrl(place, 'bronze/shop/orders'), version }));
      expect((await project.ok('lake compact')).stdout).toContain('Merged 3 files into 1');
      expect(await read()).toEqual(rows);
      const history = JSON.parse((await project.ok('lake history shop.orders --format json')).stdout);
      expect(history.map(({ version, operation, rows_added }) => [version, operation, rows_added])).toEqual([
        [3, 'OPTIMIZE', 3],
        [2, 'WRITE', 2],
        [1, 'WRITE', 2],
        [0, 'WRITE', 2],
      ]);
      expect(await lakeRows(project, 'shop.orders', '--as-of', history[2].timestamp)).toEqual(await read(1));
      expect((await project.run('lake read shop.orders --as-of 2020-01-01')).stderr).toContain(
        'has no version as of 2020-01-01T00:00:00.000Z',
      );

      await place.storage.put('bronze/shop/orders/part-left-by-a-kill.parquet', Buffer.from('x'));
      expect((await project.ok('lake vacuum')).stdout).toContain('Deleted 0 files');
      expect((await project.run('lake vacuum --retain 1h')).stderr).toContain('Add --force');
      expect((await project.ok('lake vacuum --retain 0 --dry-run')).stdout).toContain('Would delete 4 files');
      expect(await read(2)).toEqual(rows);
      await project.ok('lake vacuum --retain 0 --force');
      expect((await dataFiles(place, 'bronze')).size).toBe(4);
      expect(await read()).toEqual(rows);
      expect((await project.run('lake read shop.orders --as-of 1')).stderr).toContain('Vacuum deletes');
      expect((await project.ok('lake publish')).stdout).toContain('1 table up to date');
    });
  });
});
