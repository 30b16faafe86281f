import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { digest } from '../../runner/core/hash.ts';
import { packageRoot } from '../../runner/core/package-root.ts';
import { scratchFolder } from '../../runner/e2e/support/engines.ts';
import { DATASETS, PIPELINES } from './datasets.ts';
import { buildingReadings } from './pipelines/buildings.ts';
import { farmReadings } from './pipelines/farm.ts';
import { DAY, DEFAULT_SCENARIO } from './scenario.ts';
import { SAMPLE_SCENARIO, writeFiles } from './to-files.ts';

const samples = join(packageRoot, 'sources', 'samples');

const filesOf = (folder) =>
  readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
const digestsOf = (folder) =>
  Object.fromEntries(filesOf(folder).map((path) => [path, digest(readFileSync(join(folder, path), 'utf8'))]));
const recordsOf = (dataset, changes = {}) =>
  Array.from(dataset.arrivals({ ...DEFAULT_SCENARIO, ...changes }), ({ record }) => record);

describe('the samples', () => {
  it('are what `npm run simulate -- --samples` writes', () => {
    const folder = scratchFolder();
    for (const dataset of DATASETS) writeFiles(dataset, SAMPLE_SCENARIO, folder);
    expect(digestsOf(samples)).toEqual(digestsOf(folder));
  });

  it('are under 2 MB', () => {
    expect(filesOf(samples).reduce((sum, path) => sum + statSync(join(samples, path)).size, 0)).toBeLessThan(2e6);
  });
});

describe('the simulator', () => {
  it('gives other values for another seed', () => {
    expect(recordsOf(farmReadings, { seed: 2, rows: 10 })).not.toEqual(recordsOf(farmReadings, { rows: 10 }));
  });

  it('gives the rows asked for, in order of arrival, with duplicates, corrections and late rows', () => {
    const arrivals = [...farmReadings.arrivals({ ...DEFAULT_SCENARIO, rows: 5000, days: 365 })];
    expect(arrivals).toHaveLength(5000);
    const times = arrivals.map(({ at }) => at);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(Math.ceil((times.at(-1) - times[0]) / DAY)).toBe(365);

    const texts = new Set(arrivals.map(({ record }) => JSON.stringify(record)));
    const keys = new Set(arrivals.map(({ record }) => record.sensor_id + record.timestamp));
    expect(texts.size).toBeLessThan(arrivals.length);
    expect(keys.size).toBeLessThan(texts.size);
    expect(arrivals.some(({ at, record }) => at - Date.parse(`${record.timestamp}Z`) > DAY)).toBe(true);
  });

  it('has an unknown device, except in the samples', () => {
    const devices = (changes) => new Set(recordsOf(buildingReadings, changes).map((record) => record.device)).size;
    expect([devices({}), devices(SAMPLE_SCENARIO)]).toEqual([10, 9]);
  });

  it('drives from London to Birmingham', () => {
    const route = recordsOf(PIPELINES.city[0]).toSorted((a, b) => a.timestamp.localeCompare(b.timestamp));
    expect([route[0].location, route.at(-1).location]).toEqual([
      [51.5074, -0.1278],
      [52.4862, -1.8904],
    ]);
  });
});
