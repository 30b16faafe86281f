import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { expectCloseRows } from './support/close-rows.ts';
import { duckdb } from './support/engines.ts';
import { sensorProject, type TestProject } from './support/project.ts';
import { needs } from './support/services.ts';

async function count(project: TestProject, table: string) {
  return Number((await project.rows(`select count(*) from ${table}`))[0][0]);
}

function climate(...areas: [residential: number[], commercial: number[], industrial: number[]]) {
  return areas.map(([avg_co2_level, avg_humidity, avg_temperature], index) => ({
    area: ['residential', 'commercial', 'industrial'][index],
    year: 2021,
    month: 4,
    avg_co2_level,
    avg_humidity,
    avg_temperature,
  }));
}

// engines-agree.test.ts shows that the servers give the same tables.
describe('published results', () => {
  const data = needs('ETL_REFERENCE_DATA', 'reference data');
  if (!data) return;
  const read = (name: string) => readFileSync(join(data, name), 'utf8');

  /** A published CSV file, under our column names. */
  function published(name: string) {
    const [header, ...lines] = read(`published/${name}.csv`).trim().split(/\r?\n/);
    const names = header.toLowerCase().replace('prev_', 'previous_').replaceAll('pm25', 'pm2_5').split(',');
    const parse = (text: string) => (Number.isNaN(Number(text)) ? text.replace(/Z$/, '000Z') : Number(text));
    return lines.map((line) => Object.fromEntries(line.split(',').map((text, index) => [names[index], parse(text)])));
  }

  it('farm: 1,458 facts from the first 1,537 lines, and 1,914 once the rest arrives', async () => {
    const project = await sensorProject(duckdb);
    const lines = read('farm/smart_farming_data.jsonl').split(/(?<=\n)/);
    project.write({ 'farm/readings.jsonl': lines.slice(0, 1537).join('') });
    await project.ok('build --select tag:farm');
    expect(await count(project, 'fact_sensor_data')).toBe(1458);

    project.append('farm/readings.jsonl', lines.slice(1537).join(''));
    await project.ok('build --select tag:farm');
    expect(await count(project, 'fact_sensor_data')).toBe(1914);
  });

  it('buildings: 611 readings and nine averages from one file', async () => {
    const project = await sensorProject(duckdb);
    for (const name of ['buildings/devices.csv', 'buildings/readings/received=2021-04-04/values2.json']) {
      cpSync(join(data, name), project.path(name));
    }
    await project.ok('build --select tag:buildings');
    expect(await count(project, 'silver_building_readings')).toBe(611);
    const expected = climate([1238.911, 64.439, 22.724], [1213.958, 64.729, 22.028], [1184.906, 64.732, 23.583]);
    expectCloseRows(await project.query('select * from area_month_climate'), expected, ['area'], 0);
  });

  it('all files in one load, after which a second build does nothing', async () => {
    const project = await sensorProject(duckdb, { ETL_DATA_DIR: data });
    const { stderr } = await project.ok('build --select marts');
    const all = (table: string) => project.query(`select * from ${table}`);

    expect(await count(project, 'fact_sensor_data')).toBe(1914);

    expect(await count(project, 'silver_building_readings')).toBe(3830);
    expect(await count(project, "dropped_building_readings where drop_reason = 'duplicate'")).toBe(389);
    const expected = climate([1198.409, 62.652, 21.766], [1205.183, 62.22, 22.347], [1210.644, 62.668, 23.51]);
    expectCloseRows(await all('area_month_climate'), expected, ['area'], 0);

    expectCloseRows(await all('air_quality_features'), published('air_features'), ['timestamp'], 1e-12);
    expectCloseRows(await all('air_peak_hours'), published('air_peak_hours'), ['hour'], 1e-12);
    expectCloseRows(await all('air_pm25_rises'), published('air_pm25_rises'), ['timestamp'], 1e-12);
    expectCloseRows(await all('air_aqi_summary'), [{ aqi_category: 'Unhealthy', readings_count: 16 }], []);
    const correlations = {
      corr_pm2_5_temperature: 0.5080698,
      corr_pm2_5_humidity: 0.2514429,
      corr_temperature_humidity: -0.0997844,
    };
    expectCloseRows(await all('air_correlations'), [correlations], [], 5e-8);

    expect(await count(project, 'fact_journey_points')).toBe(18);
    expectCloseRows(await all('journeys'), [{ points_count: 18, incidents_count: 8 }], []);
    expect(await count(project, "raw_city_weather_data where _extra like '%tempreture%'")).toBe(15);
    expect(stderr).toMatch(/weather_data\.csv.*temperature|temperature.*weather_data\.csv/);

    expect((await project.ok('build --select marts')).built).toEqual([]);
    expect(await count(project, 'raw_farm_readings')).toBe(1994);
    expect(await count(project, 'raw_buildings_readings')).toBe(4219);
  });
});
