// The same builds of the farm pipeline on each engine, for docs/scale.md: npx tsx bench/engines.ts [ROWS] [ENGINE...]
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join, resolve } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { packageRoot } from '../runner/core/package-root.ts';
import { FarmHistory } from './support/farm-history.ts';
import { type Env, etl } from './support/process.ts';

const DAYS = 30;
const NEW_ROWS = 5000;
const TICKS_PER_SECOND = 100;

const [rows = '200000', ...named] = process.argv.slice(2);
const services = resolve(packageRoot, process.env.ETL_SERVICES_DIR ?? '.services');
const folder = join(packageRoot, 'bench', '.work', 'engines');
const schema = `bench_${Date.now()}`;

function urlOf(engine: string): string {
  const url = JSON.parse(readFileSync(join(services, 'env.json'), 'utf8'))[`ETL_TEST_${engine.toUpperCase()}_URL`];
  if (!url) throw new Error(`run \`npm run services -- start ${engine}\` first`);
  return url;
}

async function onMysql(engine: string, sql: string): Promise<void> {
  const connection = await createConnection({
    uri: urlOf(engine),
    ssl: engine === 'mysql' ? { rejectUnauthorized: false } : undefined,
  });
  await connection.query(sql);
  await connection.end();
}

/** Of our finished children, and of the engine's server. Unlike the clock, it says something on a busy machine too. */
function cpuSeconds(engine: string): number {
  const ticks = (pid: string, first: number): number => {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ') ?? [];
    return fields.slice(first, 15).reduce((sum, field) => sum + Number(field), 0);
  };
  const server = engine === 'duckdb' ? 0 : ticks(readFileSync(join(services, engine, 'pid'), 'utf8'), 11);
  return (ticks('self', 13) + server) / TICKS_PER_SECOND;
}

function measure(engine: string, target: string, warehouse: Env): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const history = new FarmHistory(join(folder, 'data'), Number(rows), DAYS);
  const build = (): string => {
    const before = cpuSeconds(engine);
    const args = ['build', '--select', 'tag:farm', '--target', target, '--target-path', join(folder, 'target')];
    const { seconds } = etl(args, { ETL_DATA_DIR: history.dataDir, ...warehouse });
    return `${seconds.toFixed(1)} s (${(cpuSeconds(engine) - before).toFixed(1)})`;
  };
  const first = build();
  history.arrive(NEW_ROWS);
  return `| ${[engine, first, build(), build(), loadavg()[0]?.toFixed(1)].join(' | ')} |`;
}

console.log(`| Engine | First build, ${rows} rows (CPU s) | ${NEW_ROWS} new and late rows | Nothing to do | Load |`);
for (const engine of named.length > 0 ? named : ['duckdb', 'mariadb', 'spark']) {
  if (engine === 'duckdb') console.log(measure(engine, 'dev', { ETL_DUCKDB_PATH: join(folder, 'farm.duckdb') }));
  else if (engine === 'spark') console.log(measure(engine, 'spark', { ETL_SPARK_URL: `${urlOf(engine)}/${schema}` }));
  else {
    await onMysql(engine, `create database ${schema}`);
    try {
      console.log(measure(engine, 'prd', { ETL_MYSQL_URL: `${urlOf(engine)}/${schema}` }));
    } finally {
      await onMysql(engine, `drop database ${schema}`);
    }
  }
}
rmSync(folder, { recursive: true, force: true });
