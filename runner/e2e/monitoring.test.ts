import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { duckdb, forEachEngine } from './support/engines.ts';
import { confluent, needsKafka, scratchTopic } from './support/kafka.ts';
import { testProject } from './support/project.ts';
import { streamProject } from './support/stream-project.ts';
import { freePort } from './support/tcp.ts';

const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000).toISOString();
const statusOf = async (project) => JSON.parse((await project.ok('status --log-format json')).stdout);

const SOURCES = `
sources:
  - name: s
    schema: "{{ target.schema }}"
    loaded_at_field: seen_at
    freshness:
      warn_after: { count: 2, period: hour }
      error_after: { count: 1, period: day }
    tables:
      - name: fresh
        ingest: { files: data/*.csv }
      - name: aging
        identifier: raw_s_fresh
        freshness: { filter: id > 1 }
      - name: stale
        identifier: raw_s_fresh
        loaded_at_query: select min(seen_at) from {{ this }}
      - name: empty
        ingest: { files: absent/*.csv }
        columns: [{ name: seen_at, data_type: timestamp }]
      - name: exempt
        identifier: raw_s_fresh
        freshness: null
      - name: untimed
        identifier: raw_s_fresh
        loaded_at_field: id
      - name: missing
  - name: plain
    freshness:
      error_after: { count: 90, period: minute }
    tables:
      - name: loaded
        ingest: { files: data/*.csv }
      - name: unknown
`;

forEachEngine('etl source freshness', (engine) => {
  it('holds the newest row against the limits, and writes sources.json as dbt does', async () => {
    const times = [hoursAgo(1), hoursAgo(3), hoursAgo(30)];
    const data = `id,seen_at\n${times.map((time, index) => `${index + 1},${time}\n`).join('')}`;
    const p = await testProject(engine, { 'sources/s.yml': SOURCES, 'data/a.csv': data });
    await p.ok('ingest');
    const { code, stdout, stderr } = await p.run('source freshness');
    const { results } = JSON.parse(readFileSync(p.path('target/sources.json'), 'utf8'));
    expect(
      Object.fromEntries(results.map((result) => [result.unique_id.replace('source.shop.', ''), result.status])),
    ).toEqual({
      's.fresh': 'pass',
      's.aging': 'warn',
      's.stale': 'error',
      's.empty': 'error',
      's.untimed': 'runtime error',
      's.missing': 'runtime error',
      'plain.loaded': 'pass',
    });
    expect(results.find((result) => result.status === 'warn')).toMatchObject({
      max_loaded_at: times[1].replace('Z', '000Z'),
      max_loaded_at_time_ago_in_s: expect.closeTo(3 * 3600, -3),
      criteria: {
        warn_after: { count: 2, period: 'hour' },
        error_after: { count: 1, period: 'day' },
        filter: 'id > 1',
      },
    });
    expect(code).toBe(1);
    expect(stdout).toMatch(/STALE +s\.stale +newest row 30 h ago; error_after is 24 h/);
    expect(stdout).toMatch(/sources\/s\.yml:\d+: loaded_at_field `id` must give a timestamp/);
    expect(stderr).toContain('plain.unknown is not checked');

    await p.ok('source freshness --select source:s.fresh source:s.aging --output out/fresh.json');
    expect(JSON.parse(readFileSync(p.path('out/fresh.json'), 'utf8')).results).toHaveLength(2);
  });
});

forEachEngine('etl status', (engine) => {
  it('shows sources and models before a build, after it, and after a failure and its repair', async () => {
    const model = "select id from {{ source('s', 't') }}";
    const p = await streamProject(
      engine,
      { files: 'data/*.csv', max_bad_share: 1 },
      {},
      {
        'data/a.csv': 'id,note\n1,a\n2,b\n3,c\n4,too,many\n',
        'models/ids.sql': `{{ config(materialized='table') }} ${model}`,
        'models/ids.yml': 'models: [{ name: ids, columns: [{ name: id, data_tests: [unique, not_null] }] }]',
      },
    );
    expect(await statusOf(p)).toMatchObject({
      sources: [{ name: 's.t', rows: 0, rejects: 0, share_valid: null, last_load_at: null, kafka_lag: null }],
      models: [{ name: 'ids', status: 'not built', tests: [{ status: 'not run' }, { status: 'not run' }] }],
    });
    expect(await p.relations()).toEqual({});

    await p.ok('build');
    const built = await statusOf(p);
    expect(built).toMatchObject({
      sources: [{ rows: 3, rejects: 1, share_valid: 0.75, rows_last_hour: 3, age_seconds: expect.closeTo(0, -3) }],
      models: [
        {
          status: 'success',
          detail: expect.stringContaining('3 rows'),
          tests: [{ status: 'pass' }, { status: 'pass' }],
        },
      ],
    });
    expect(built.sources[0].rows_per_second).toBeGreaterThan(0);
    expect((await p.ok('status')).stdout).toMatch(/s\.t +3 +1 +75% .*\n[\s\S]*ids +\d+ s ago +success +2 pass/);

    p.write({ 'models/ids.sql': 'select nonsense' });
    await p.run('build');
    expect((await p.ok('status')).stdout).toMatch(/Problems:\n +ids: models\/ids\.sql:1: .*nonsense/);
    p.write({ 'models/ids.sql': `{{ config(materialized='table') }} ${model}` });
    await p.ok('build');
    expect((await statusOf(p)).models).toMatchObject([{ status: 'success' }]);

    p.write({ 'data/b.csv': 'id,note\n1,again\n' });
    await p.run('build');
    expect((await p.ok('status')).stdout).toMatch(/1 fail, 1 pass[\s\S]*test unique_ids_id: fail, 1 row/);
    expect((await statusOf(p)).models[0].status).not.toBe('success');
  });
});

describe('the Kafka lag in etl status', () => {
  it('is unknown when no broker answers', async () => {
    const brokers = `127.0.0.1:${await freePort()}`;
    const p = await streamProject(duckdb, { kafka: 'readings' }, { kafka: { brokers } });
    expect((await p.ok('status')).stdout).toMatch(new RegExp(`unknown.*cannot reach Kafka at ${brokers}`, 's'));
  });

  const brokers = needsKafka('Kafka lag');
  if (!brokers) return;

  it('counts what is not loaded yet, over all partitions', async () => {
    const topic = scratchTopic();
    await confluent(topic, 'create(2); send([1, 2], partition=0); send([3], partition=1)');
    const p = await streamProject(duckdb, { kafka: topic }, { kafka: { brokers } });
    const lag = async () => (await statusOf(p)).sources[0].kafka_lag;
    expect(await lag()).toBe(3);
    await p.ingest();
    expect(await lag()).toBe(0);
    await confluent(topic, 'send([4, 5], partition=1)');
    expect(await lag()).toBe(2);
  });
});
