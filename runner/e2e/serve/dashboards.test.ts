import { afterAll, beforeAll, expect, it } from 'vitest';
import { duckdb, forEachEngine } from '../support/engines.ts';
import { testProject } from '../support/project.ts';
import { type Served, served, suiteCleanup } from '../support/served.ts';

const ODD = "it's \\ a ? {{ 1 }} --";
const START = Date.parse('2025-01-01');
const HOUR = 3_600_000;

const VISITS = [
  ['2025-01-01 10:00:00', 'north', 1, 10, true],
  ['2025-01-02 10:00:00', 'north', 2, 20, false],
  ['2025-01-02 10:00:00', 'North', 1, 5, true],
  ['2025-01-03 23:59:59.5', ODD, 0, 7, true],
  ['2025-01-03 09:00:00', null, 2, 100, false],
  ['2999-01-01 00:00:00', 'north', 1, 1000, true],
].map(([at, area, shop, amount, is_paid]) => JSON.stringify({ at, area, shop, amount, is_paid }));
/** One every 10 minutes for 25 days, from 12 sensors, with one outlier. */
const READINGS = Array.from({ length: 3600 }, (_, n) =>
  JSON.stringify({
    at: new Date(START + (n * HOUR) / 6),
    n,
    sensor: `s${n < 12 ? n : n % 10}`,
    level: n === 1234 ? 5000 : n % 7,
  }),
);

const FILES = {
  'data/visits.jsonl': `${VISITS.join('\n')}\n`,
  'data/readings.jsonl': `${READINGS.join('\n')}\n`,
  'sources/s.yml': `sources:
  - name: s
    tables:
      - { name: visits, ingest: { files: data/visits.jsonl } }
      - { name: readings, ingest: { files: data/readings.jsonl } }`,
  'models/visits.sql': `{{ config(materialized='table') }}
    select v.at as seen_at, cast(v.at as date) as day, area, shop, amount, is_paid from {{ source('s', 'visits') }} as v`,
  'models/readings.sql': "select r.at as seen_at, n, sensor, level from {{ source('s', 'readings') }} as r",
  'models/broken.sql': 'select nothing from nowhere',
  'models/dashboard.yml': `dashboards:
  - name: visits
    filters: [area, shop, is_paid, day]
    charts:
      - { title: total, type: figure, model: visits, time: seen_at, value: sum(amount) }
      - { title: by day, type: figure, model: visits, time: day, value: sum(amount) }
      - { title: macro, type: figure, model: "ref('visits')", value: "{{ average('shop') }}", where: amount < 11 -- small }
      - { title: line, type: line, model: visits, x: day, y: sum(amount), by: shop, where: amount < 1000 }
      - { title: bar, type: bar, model: visits, x: area, y: [sum(amount), count(*)], sort: y }
      - { title: table, type: table, model: visits, columns: [seen_at, is_paid, amount], order_by: amount, limit: 2 }
      - { title: other, type: figure, model: readings, value: count(*) }
  - name: readings
    charts:
      - { title: steps, type: line, model: readings, x: seen_at, y: count(*) }
      - { title: days, type: bar, model: readings, x: seen_at, y: count(*) }
      - { title: numbers, type: bar, model: readings, x: n, y: count(*) }
      - { title: series, type: bar, model: readings, x: level, y: count(*), by: sensor }
      - { title: categories, type: bar, model: readings, x: n, y: max(level), sort: y }
      - { title: scatter, type: scatter, model: readings, x: n, y: level }
      - { title: route, type: route, model: readings, time: seen_at, latitude: level, longitude: n, where: n < 2 or n = 9, gap: 1 hour }
  - name: mistakes
    filters: [aera]
    charts:
      - { title: column, type: figure, model: visits, value: sum(amont) }
      - { title: time, type: figure, model: visits, time: seen_t, value: count(*) }
      - { title: text, type: line, model: visits, x: day, y: max(area) }
      - { title: rows, type: figure, model: visits, value: amount * 2 }
      - { title: empty, type: line, model: visits, x: day, y: sum(amount), where: amount < 0 }
  - name: unbuilt
    charts:
      - { title: unbuilt, type: figure, model: broken, value: count(*) }
`,
};

forEachEngine('dashboards', (engine) => {
  const cleanup = suiteCleanup();
  let server: Served;
  afterAll(cleanup.run);
  beforeAll(async () => {
    server = await served(await testProject(engine, FILES, cleanup.add), 'serve --exclude broken', {}, cleanup.add);
    await server.built();
  });
  const charts = async (name: string, query = {}) => {
    const view = await server.get(`/api/dashboards/${name}?${new URLSearchParams(query)}`);
    return Object.fromEntries(view.charts.map(({ title, content, notes }) => [title, { ...content, notes }]));
  };
  const day = (number: number) => START + (number - 1) * 24 * HOUR;

  it('give figures, lines, bars and tables their values', async () => {
    const { total, macro, line, bar, table } = await charts('visits');
    expect(Number(total.value)).toBe(1142);
    expect(macro.value).toBeCloseTo(2 / 3, 9);
    expect(line.series).toEqual([
      { name: '0', points: [[day(3), 7]] },
      {
        name: '1',
        points: [
          [day(1), 10],
          [day(2), 5],
        ],
      },
      {
        name: '2',
        points: [
          [day(2), 20],
          [day(3), 100],
        ],
      },
    ]);
    expect(bar.series).toEqual([
      {
        name: 'Amount',
        points: [
          ['north', 1030],
          [null, 100],
          [ODD, 7],
          ['North', 5],
        ],
      },
      {
        name: 'Count',
        points: [
          ['north', 3],
          [null, 1],
          [ODD, 1],
          ['North', 1],
        ],
      },
    ]);
    const rows = [
      ['2025-01-02T10:00:00.000000Z', true, 5],
      ['2025-01-03T23:59:59.500000Z', true, 7],
    ];
    expect(table).toMatchObject({ rows, notes: ['The first 2 rows'] });
    expect((await charts('visits', { 'filter.is_paid': 'true' })).table.rows).toEqual(rows);
  });

  it.each([
    [{ 'filter.area': 'North' }, 5, 5],
    [{ 'filter.area': ODD }, 7, 7],
    [{ 'filter.area': "x' or 1=1 or area='" }, null, null],
    [{ 'filter.shop': '2', 'filter.is_paid': 'false' }, 120, 120],
    [{ 'filter.shop': 'abc' }, null, null],
    [{ 'filter.day': '2025-01-02' }, 25, 25],
    [{ 'filter.amount': '5' }, 1142, 1142],
    [{ from: '2025-01-02', to: '2025-01-03' }, 132, 132],
    // These end at the newest row that is not in the future.
    [{ range: '1 hour' }, 1007, 1107],
    [{ range: '2 days' }, 1132, 1132],
  ])('filter by %j', async (query, ...expected) => {
    const { total, 'by day': byDay } = await charts('visits', query);
    expect([total, byDay].map(({ value }) => value && Number(value))).toEqual(expected);
  });

  it('offer the values of each filter, and say where one does not apply', async () => {
    const { filters } = await server.get('/api/dashboards/visits');
    expect(filters.slice(0, 3).map(({ options }) => options)).toEqual([
      [ODD, 'north', 'North'],
      ['0', '1', '2'],
      ['false', 'true'],
    ]);
    const { other } = await charts('visits', { 'filter.area': 'north', range: '1 day' });
    expect(other).toMatchObject({ value: 3600, notes: ['Not filtered by time range or area'] });
    expect((await fetch(`${server.url}/api/dashboards/visits?from=2025-02-30`)).status).toBe(400);
  });

  it('combine many rows into few points, say so, and keep the outlier', async () => {
    const { steps, days, numbers, series, categories, scatter, route } = await charts('readings');
    const evenly = (length: number, first: number, step: number, count: number) => [
      { name: 'Count', points: Array.from({ length }, (_, index) => [first + index * step, count]) },
    ];
    expect(steps).toMatchObject({ series: evenly(200, START, 3 * HOUR, 18), notes: ['Each value covers 3 hours'] });
    expect(days).toMatchObject({ series: evenly(25, START, 24 * HOUR, 144), notes: ['Each value covers 1 day'] });
    expect(numbers).toMatchObject({ series: evenly(36, 0, 100, 100), notes: ['In steps of 100'] });
    expect(series.series.map(({ name }) => name).join()).toBe('s0,s1,s2,s3,s4,s5,s6,s7,s8,s9');
    expect(series.notes).toEqual(['The 10 largest of 12 series']);
    expect(categories.series[0].points.slice(0, 2)).toEqual([
      [1234, 5000],
      [6, 6],
    ]);
    expect(categories.notes).toEqual(['The largest 30 of 3600']);
    expect(scatter.series[0].points.length).toBeLessThan(100);
    expect(scatter.series[0].points).toContainEqual([1234, 5000]);
    expect(route.series[0].points).toEqual([
      [0, 0, START],
      [1, 1, START + HOUR / 6],
      [9, null],
      [9, 2, START + 1.5 * HOUR],
    ]);
  });

  it('name each mistake with its line, and draw the rest', async () => {
    const { column, time, text, rows, empty } = await charts('mistakes');
    expect(column.message).toMatch(/^models\/dashboard.yml:24: .*amont/);
    expect(time.message).toBe('models/dashboard.yml:25: visits has no column `seen_t`; did you mean `seen_at`?');
    expect(text.message).toMatch(/:26: `max\(area\)` must give a number/);
    expect(rows.message).toMatch(/:27: .*gives a value for each row/);
    expect((await server.get('/api/dashboards/mistakes')).problems).toEqual([
      expect.stringMatching(/:21: .*did you mean `area`/),
    ]);
    expect([empty.kind, (await charts('unbuilt')).unbuilt.kind]).toEqual(['empty', 'unbuilt']);
  });

  it('have operations beside them', async () => {
    const [run] = await server.get('/api/runs');
    expect(run).toMatchObject({ status: 'success', built: 4, failed: 0 });
    expect((await server.get(`/api/runs/${run.id}`)).map(({ name }) => name).sort()).toEqual([
      'readings',
      's.readings',
      's.visits',
      'visits',
    ]);
    expect((await server.get('/api/rejects?source=s.visits')).latest.rows).toEqual([]);
    expect(await server.get('/api/sources')).toContainEqual(
      expect.objectContaining({ name: 's.visits', rows: 6, rejects: 0 }),
    );
  });
});

it.each([
  ['type: line, model: vists, x: day, y: sum(n)', /:4: .*did you mean `visits`/],
  ['type: line, model: visits, x: day, y: n', /:4: .*as in avg\(n\)/],
  ['type: pie, model: visits', /:4: .*figure, line, bar, scatter, table or route/],
  ['type: figure, model: visits, value: sum(n), untit: m', /:4: .*did you mean `unit`/],
])('refuses the chart %s when the project loads', async (chart, message) => {
  const project = await testProject(duckdb, {
    'models/visits.sql': 'select 1 as n',
    'models/dashboard.yml': `dashboards:\n  - name: d\n    charts:\n      - { title: t, ${chart} }\n`,
  });
  expect(await project.run('ls')).toMatchObject({ code: 2, output: expect.stringMatching(message) });
});
