import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../sources/simulator/random.ts';
import { snapped } from './support/close-rows.ts';
import { deliveries, type Pipeline } from './support/deliveries.ts';
import { duckdb, type Engine, forEachEngine, scratchFolder } from './support/engines.ts';
import { killedAt } from './support/kill.ts';
import { etl, sensorProject, TestProject } from './support/project.ts';

// The five promises on the sensor warehouse. ETL_TEST_SEEDS=1,2,3 tries other cuts of the records.

const SEEDS = (process.env.ETL_TEST_SEEDS ?? '1').split(',').map(Number);
const PIPELINES: Pipeline[] = process.env.CI ? ['farm', 'buildings', 'fields', 'air', 'city'] : ['buildings', 'city'];
const LOADS = 6;

/** A copy of the warehouse, to which a test can be added. */
async function copyOfWarehouse(engine: Engine) {
  const { env, flags, filesDir, targetDir } = await sensorProject(engine);
  const dir = scratchFolder();
  await etl(['init', '.', '--template', 'sensors'], dir);
  return Object.assign(new TestProject(dir, env, { filesDir, targetDir, flags }), { code: new TestProject(dir, env) });
}

async function contents(project: TestProject, names: string[]) {
  const tables = await project.queryAll(names.map((name) => `select * from ${name}`));
  const order = (row: readonly unknown[]) =>
    row.map((cell) => (typeof cell === 'string' && Number.isNaN(Number(cell)) ? cell : Number(cell).toPrecision(6)));
  const sorted = tables.map(({ rows }) =>
    rows
      .map((row) => ({ row, key: order(row).join('|') }))
      .sort((left, right) => (left.key < right.key ? -1 : 1))
      .map(({ row }) => row),
  );
  return Object.fromEntries(names.map((name, index) => [name, sorted[index]]));
}

const modelsOf = async (project: TestProject, selector: string) =>
  (await project.ok(`ls --select ${selector} --resource-type model --output name`)).stdout.trim().split('\n');

/** The marts hold what one full build of the same files gives on DuckDB, and the raw tables each record once. */
async function expectAsFullBuild(project: TestProject, pipeline: Pipeline, totals: Record<string, number>) {
  const marts = await modelsOf(project, `marts,tag:${pipeline}`);
  const fresh = await sensorProject(duckdb, { ETL_DATA_DIR: join(project.filesDir) });
  await fresh.ok(`build --select tag:${pipeline} --indirect-selection empty`);
  const [actual, expected] = [await contents(project, marts), await contents(fresh, marts)];
  expect(Object.values(expected).flat().length).toBeGreaterThan(marts.length);
  for (const name of marts) {
    const close = actual[name].map((row, at) => row.map((cell, column) => snapped(cell, expected[name][at]?.[column])));
    expect(close, name).toEqual(expected[name]);
  }
  const counts = await project.queryAll(Object.keys(totals).map((table) => `select count(*) from ${table}`));
  expect(counts.map(({ rows }) => Number(rows[0][0]))).toEqual(Object.values(totals));
}

forEachEngine('records that come late, twice or corrected', (engine) => {
  const cases = SEEDS.flatMap((seed) => PIPELINES.map((pipeline) => [pipeline, seed] as const));

  it.each(cases)('give the %s marts of one full build (seed %i)', { timeout: 600_000 }, async (pipeline, seed) => {
    const project = await copyOfWarehouse(engine);
    const { loads, totals } = deliveries(pipeline, seed, LOADS);
    const random = new Random(seed, `steps of ${pipeline}`);
    const all = `--select tag:${pipeline}`;
    const models = await modelsOf(project, `tag:${pipeline}`);
    const tables = await modelsOf(project, `tag:${pipeline},config.materialized:incremental`);

    async function failATest() {
      const model = random.pick(tables);
      const held = await modelsOf(project, `${model}+`);
      const before = await contents(project, held);
      project.code.write({ 'tests/always_fails.sql': `select count(*) as found from {{ ref('${model}') }}` });
      const { code, results } = await project.run(`build ${all}`);
      expect([code, results.always_fails.status]).toEqual([1, 'fail']);
      expect(await contents(project, held)).toEqual(before);
      project.code.remove('tests/always_fails.sql');
    }
    const steps = [
      failATest,
      () => project.ok(`build ${all}`),
      () => project.ok(`build --select ${random.pick(models)}`),
      () => project.ok(random.pick([`ingest --select source:${pipeline}`, `run --select ${random.pick(models)}+`])),
    ].sort(() => random.next() - 0.5);

    for (const [index, files] of loads.entries()) {
      project.write(files);
      await (steps[index - 1]?.() ?? project.ok(`build ${all}`));
    }
    await expectAsFullBuild(project, pipeline, totals);
    expect((await project.ok(`build ${all}`)).built).toEqual([]);
  });

  if (!process.env.CI || engine.name === 'mysql') return;
  it('give the farm marts of one full build, though every build is killed', { timeout: 600_000 }, async () => {
    const project = await sensorProject(engine);
    const { loads, totals } = deliveries('farm', 1, 12);
    const random = new Random(1, 'kills');
    const args = ['build', '--select', 'tag:farm'];
    project.write(loads[0]);
    await project.ok(...args);
    project.write(loads[1]);
    const { statements } = await killedAt(project, 0, args);
    let kills = 0;
    for (const files of loads.slice(2)) {
      project.write(files);
      if ((await killedAt(project, 1 + Math.floor(random.next() * statements * 0.8), args)).wasKilled) kills++;
    }
    expect(kills).toBeGreaterThanOrEqual(8);
    await project.ok(...args);
    await expectAsFullBuild(project, 'farm', totals);
  });
});
