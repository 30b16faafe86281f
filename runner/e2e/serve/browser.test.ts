import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launch, soon, visit } from '../support/browser.ts';
import { duckdb } from '../support/engines.ts';
import { confluent, needsKafka, scratchTopic } from '../support/kafka.ts';
import { type TestProject, testProject } from '../support/project.ts';
import { type Served, served, suiteCleanup } from '../support/served.ts';
import { needs, setting } from '../support/services.ts';

const IMG = '<img src=x onerror=alert(1)>';
const reading = (hour: number, field: string, level: number) =>
  `${JSON.stringify({ seen_at: `2025-01-0${1 + Math.floor(hour / 24)}T${10 + (hour % 24)}:00:00Z`, field, level })}\n`;

const FILES = {
  'etl.yml': 'name: shop\nprofile: shop\n',
  'data/1.jsonl': `${reading(0, 'north', 10)}${reading(48, 'north', 20)}${reading(49, IMG, 1200.5)}{${IMG}\n`,
  'sources/s.yml': `sources:
  - name: farm
    tables:
      - name: probes
        freshness: { warn_after: { count: 1, period: day } }
        ingest: { files: data/*, max_bad_share: 1 }`,
  'models/readings.sql': `{{ config(materialized='table') }}
select seen_at, field, level, level * 2 as "${IMG}" from {{ source('farm', 'probes') }}`,
  'models/totals.sql': "select field, sum(level) as total from {{ ref('readings') }} group by field",
  'models/apart.sql': 'select 1 as n',
  'models/broken.sql': `select "${IMG}"`,
  'models/models.yml': `models:
  - name: readings
    description: Moisture ${IMG}
    columns:
      - name: field
        description: The plot of land ${IMG}
        data_tests: [not_null, { accepted_values: { values: [north], config: { severity: warn } } }]
dashboards:
  - name: levels
    description: ${IMG}
    filters: [field]
    charts:
      - { title: Total, type: figure, model: readings, time: seen_at, value: sum(level), unit: mm }
      - { title: Line, type: line, model: readings, x: seen_at, y: avg(level), by: field, unit: mm }
      - { title: Bar, type: bar, model: totals, x: field, y: sum(total), sort: y }
      - { title: Scatter, type: scatter, model: readings, x: level, y: level }
      - { title: Route, type: route, model: readings, time: seen_at, latitude: level / 100, longitude: level / 50 }
      - { title: Table, type: table, model: totals, order_by: total, columns: [field, { value: total, unit: mm }] }
      - { title: Wrong, type: figure, model: totals, value: sum(nothing) }
      - { title: Waiting, type: figure, model: broken, value: count(*) }
`,
};

describe('in a browser', () => {
  const chromium = needs('ETL_TEST_CHROMIUM', 'the pages');
  if (!chromium) return;
  const cleanup = suiteCleanup();
  let browser: Browser;
  let project: TestProject;
  let server: Served;
  afterAll(cleanup.run);
  beforeAll(async () => {
    browser = await launch(chromium);
    cleanup.add(() => browser.close());
    project = await testProject(duckdb, FILES, cleanup.add);
    server = await served(project, 'serve', {}, cleanup.add);
    await server.built();
  });
  const open = (path: string, options = {}) => visit(browser, `${server.url}/#/${path}`, options);
  const isPainted = (canvas) =>
    canvas.evaluate((element) => {
      const { data } = element.getContext('2d').getImageData(0, 0, element.width, element.height);
      return data.some((red, index) => index % 4 === 0 && data[index + 2] - red > 120);
    });

  it('a dashboard draws each kind of chart, and its empty and error states', async () => {
    const { page, region, cells } = await open('', { bypassCSP: false });
    await soon(() => region('Total').locator('.figure').textContent()).toBe('1,230.5 mm');
    for (const name of ['Line', 'Bar', 'Scatter', 'Route'])
      await soon(() => isPainted(region(name).locator('canvas'))).toBe(true);
    await region('Bar').getByRole('button', { name: 'Data' }).click();
    await soon(() => cells('Bar')).toEqual([
      [IMG, '1,200.5'],
      ['north', '30'],
    ]);
    expect(await region('Wrong').getByRole('alert').textContent()).toMatch(/models\/models.yml:19: .*nothing/);
    expect(await region('Waiting').textContent()).toContain('Not built yet');
    await page.getByLabel('Field', { exact: true }).selectOption('north');
    await page.getByLabel('Time range').selectOption('Between dates');
    await page.getByLabel('From').fill('2026-01-01');
    await soon(() => region('Line').textContent()).toContain('No data');
  });

  it('a dashboard is filtered, sorted and reloaded, and shows data as text', async () => {
    const { page, region, cells } = await open('dashboards/levels');
    await region('Table').getByRole('button', { name: 'Field' }).click();
    await soon(() => cells('Table')).toEqual([
      [IMG, '1,200.5'],
      ['north', '30'],
    ]);
    expect(await region('Line').getByRole('button', { name: IMG }).count()).toBe(1);
    await page.getByLabel('Time range').selectOption('Last 24 hours');
    await soon(() => region('Total').locator('.figure').textContent()).toBe('1,220.5 mm');
    await page.getByLabel('Field', { exact: true }).selectOption(IMG);
    await page.reload();
    await soon(() => region('Total').locator('.figure').textContent()).toBe('1,200.5 mm');
  });

  it('the catalog is searched from the keyboard, and shows all of a model', async () => {
    const { page, cells } = await open('dashboards/levels');
    await page.getByRole('heading', { name: 'Levels' }).waitFor();
    await page.keyboard.press('/');
    await page.locator('#search:focus').waitFor();
    await page.keyboard.type('plot land');
    await soon(() => page.locator('.entries .name').allTextContents()).toEqual(['readings']);
    await page.keyboard.press('Enter');
    await soon(() => cells('Columns')).toContainEqual([`${IMG} `, 'double', 'Computed fromfarm.probes.level', '']);
    expect(await page.locator('.lead').textContent()).toBe(`Moisture ${IMG}`);
    const tab = (name: string) => page.getByRole('navigation', { name: 'Details' }).getByRole('link', { name }).click();
    await tab('Tests');
    await soon(async () => (await cells('Tests')).map(([result]) => result).sort()).toEqual(['Passed', 'Warning']);
    await tab('Rows');
    await soon(() => cells('Sample rows')).toContainEqual(['2025-01-03 11:00:00', IMG, '1200.5', '2401']);
    await tab('Source SQL');
    await soon(() => page.locator('pre').textContent()).toBe(FILES['models/readings.sql']);
    await tab('Compiled SQL');
    await soon(() => page.locator('pre').textContent()).toContain('"raw_farm_probes"');
    await tab('Columns');
    await page.getByRole('link', { name: 'totals.total' }).click();
    await soon(() => page.locator('tr.marked td').first().textContent()).toBe('total ');
  });

  it('the lineage runs from source to dashboard, and is walked with the arrow keys', async () => {
    const { page } = await open('lineage');
    const names = (selector: string) => page.locator(`${selector} > title`).allTextContents();
    await page.getByRole('button', { name: 'farm.probes, source' }).click();
    await soon(async () => (await names('.box.dim')).sort()).toEqual(['apart', 'broken']);
    expect(await names('.box.failing')).toEqual(['broken']);
    for (const key of ['ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('heading', { name: 'Levels' }).waitFor();
    await page.goBack();
    await page.getByLabel('Find a node').fill('tota');
    await page.keyboard.press('Enter');
    await page.getByLabel('Reach').selectOption('1 step');
    await soon(async () => (await names('.box')).sort()).toEqual(['levels', 'readings', 'totals']);
  });

  it('operations show what fails, freshness, runs, failing rows and rejects', async () => {
    const { page, cells } = await open('operations');
    expect(await page.getByRole('alert').textContent()).toContain(
      `models/broken.sql:1: Binder Error: Referenced column "${IMG}"`,
    );
    await soon(async () => (await cells('Sources')).map((row) => [...row.slice(0, 2), ...row.slice(4)])).toEqual([
      ['farm.probes', 'Fresh', '3', '3', '–', '1'],
    ]);
    await page.getByRole('link', { name: '1', exact: true }).click();
    await soon(async () => (await cells('Rejected records')).map((row) => row.slice(1))).toEqual([
      ['farm.probes', 'data/1.jsonl', '4', 'not valid JSON', `{${IMG}`],
    ]);
    await page.getByRole('link', { name: 'Tests', exact: true }).click();
    await soon(() => cells('Failing rows of accepted_values_readings_field__north')).toEqual([[IMG, '1']]);
    await page.getByRole('link', { name: 'Runs', exact: true }).click();
    await page.getByRole('table', { name: 'Run history' }).getByRole('link').last().click();
    await soon(() => cells('Steps')).toContainEqual([
      'Done',
      'readings',
      expect.stringContaining('3 rows'),
      expect.stringMatching(/\d m?s$/),
      '',
    ]);
  });

  it("every page fits a phone's width, and follows the theme", async () => {
    const { page } = await open('dashboards/levels', { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
    const pages = [
      'dashboards/levels',
      'catalog',
      'catalog/model.shop.readings',
      'lineage',
      'operations',
      'operations/tests',
      'operations/rejects',
      'operations/runs',
    ];
    for (const path of pages) {
      await page.goto(`${server.url}/#/${path}`);
      await page.reload();
      await page.locator('main:has(.card):not(:has(.loading))').waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
    }
    await page.getByRole('button', { name: 'Menu' }).click();
    await page.getByRole('link', { name: 'Catalog' }).click();
    await page.getByRole('heading', { name: 'Catalog' }).waitFor();
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(15, 18, 24)');
    await page.getByRole('button', { name: 'Dark theme' }).click();
    await soon(background).toBe('rgb(245, 246, 249)');
  });

  it('the static site works from a file and from etl docs serve, and can leave out the data', async () => {
    await server.stop();
    await project.ok('docs generate');
    const docs = await served(project, 'docs serve');
    for (const url of [pathToFileURL(project.path('target/docs/index.html')).href, `${docs.url}/`]) {
      const { page, region, cells } = await visit(browser, url);
      await soon(() => region('Total').locator('.figure').textContent()).toBe('1,230.5 mm');
      await page.goto(`${url}#/catalog/model.shop.totals?tab=rows`);
      await soon(() => cells('Sample rows')).toContainEqual([IMG, '1200.5']);
    }
    expect(JSON.parse(readFileSync(project.path('target/catalog.json'), 'utf8')).nodes).toHaveProperty([
      'model.shop.totals',
    ]);
    await project.ok('docs generate --no-data --output public');
    expect(readFileSync(project.path('target/docs/snapshot.js'), 'utf8')).toMatch(/1200\.5/);
    expect(readFileSync(project.path('public/snapshot.js'), 'utf8')).not.toMatch(/1200\.5|n_records/);
  });

  it('the lineage of 500 models opens as folders, and narrows to a folder or a model', async () => {
    const models = Array.from({ length: 500 }, (_, n) => [
      `models/layer_${Math.floor(n / 100)}/team_${n % 5}/m${n}.sql`,
      n < 100
        ? 'select 1 as n'
        : `select * from {{ ref('m${n - 100}') }}, {{ ref('m${n - 100 + (n % 100 < 95 ? 5 : -95)}') }}`,
    ]);
    const large = await testProject(duckdb, Object.fromEntries(models));
    await large.ok('docs generate');
    const { page } = await visit(browser, `${pathToFileURL(large.path('target/docs/index.html'))}#/lineage`);
    const boxes = () => page.locator('.box').count();
    await soon(boxes).toBe(25);
    await page.getByRole('button', { name: 'layer_2/team_3' }).click();
    await soon(boxes).toBe(40);
    await page.getByLabel('Find a node').fill('m400');
    await page.keyboard.press('Enter');
    await soon(boxes).toBe(15);
    await page.getByRole('link', { name: 'Whole project' }).click();
    await page.getByLabel('Show').selectOption('Every node');
    await soon(boxes).toBe(500);
  });

  describe('with Kafka', () => {
    if (!needsKafka('a live dashboard')) return;
    it('a message appears on the open dashboard with no command typed', async () => {
      const topic = scratchTopic();
      const live = await testProject(duckdb, {
        ...FILES,
        'etl.yml': 'name: shop\nprofile: shop\nschedules: [{ name: all, every: 1 second }]\n',
        'profiles.yml': `shop:\n  target: dev\n  outputs:\n    dev: { type: duckdb, path: shop.duckdb, kafka: { brokers: '${setting('ETL_TEST_KAFKA_BROKERS')}' } }\n`,
        'sources/s.yml': FILES['sources/s.yml'].replace('files:', `kafka: ${topic}, files:`),
      });
      await confluent(topic, 'create()');
      const { url, built, get, stop } = await served(live);
      await built();
      const { page, region, cells } = await visit(browser, url);
      await soon(() => region('Total').locator('.figure').textContent()).toBe('1,230.5 mm');
      const message = JSON.stringify(reading(50, 'south', 100).trim());
      await confluent(topic, `p = Producer({'bootstrap.servers': brokers}); p.produce(topic, ${message}); p.flush()`);
      await soon(() => region('Total').locator('.figure').textContent()).toBe('1,330.5 mm');
      expect(await cells('Table')).toContainEqual(['south', '100']);
      await soon(async () => (await get('/api/sources'))[0].lag).toBe(0);
      await stop();
      await page.getByText('The server does not answer, so this page may be out of date.').waitFor();
    });
  });
});
