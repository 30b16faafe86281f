// Builds all five pipelines on a Spark cluster of two workers, kills one of them during the build, and compares every
// table with DuckDB's. See docs/spark.md.
import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf } from '../runner/core/errors.ts';
import { packageRoot } from '../runner/core/package-root.ts';
import { stopDaemon } from './services/processes.ts';
import { startSparkProgram, startThriftServer } from './services/spark.ts';
import { installSpark } from './services/spark-install.ts';

const MASTER = 'spark://127.0.0.1:29210';
/** The worker is killed once this many nodes have been built. */
const KILL_AFTER = 40;

const services = resolve(packageRoot, process.env.ETL_SERVICES_DIR ?? '.services');
const root = join(services, 'spark-cluster');
const [master, server, victim, survivor] = ['master', 'server', 'worker-1', 'worker-2'].map((name) =>
  join(root, name),
) as [string, string, string, string];

async function startCluster(): Promise<string> {
  mkdirSync(join(services, 'spark'), { recursive: true });
  const home = installSpark(join(services, 'spark'));
  const daemon = (name: string, port: number): string[] => [
    ...['spark-class', `org.apache.spark.deploy.${name}`, '--host', '127.0.0.1'],
    ...['--port', String(port), '--webui-port', String(port + 10)],
  ];
  await startSparkProgram(master, home, daemon('master.Master', 29210), 'I have been elected leader');
  const workers = [victim, survivor].map((folder, index) => {
    const share = ['--cores', '2', '--memory', '2g', '--work-dir', join(folder, 'work'), MASTER];
    return startSparkProgram(
      folder,
      home,
      [...daemon('worker.Worker', 29211 + index), ...share],
      'Successfully registered',
    );
  });
  await Promise.all(workers);
  return startThriftServer(server, { home, master: MASTER, port: 29201, settings: { 'spark.executor.memory': '2g' } });
}

async function stopCluster(): Promise<void> {
  for (const folder of [server, victim, survivor, master]) await stopDaemon(folder);
}

/** Runs a command of etl, which must succeed, and gives its seconds. */
async function etl(args: readonly string[], url: string, onLine?: (line: string) => void): Promise<number> {
  const startedAt = Date.now();
  const feeds = {
    ETL_DATA_DIR: process.env.ETL_DATA_DIR ?? 'sources/samples',
    ETL_KAFKA_BROKERS: '',
    ETL_TCP_ADDRESS: '',
    ETL_LAKE_URL: '',
  };
  const child = spawn(process.execPath, [join('bin', 'etl.js'), ...args, '--target-path', join(root, 'target')], {
    cwd: packageRoot,
    env: {
      ...process.env,
      ...feeds,
      ETL_SPARK_URL: `${url}/sensors`,
      ETL_DUCKDB_PATH: join(root, 'dev.duckdb'),
      NO_COLOR: '1',
    },
    stdio: ['ignore', 'inherit', 'pipe'],
  });
  createInterface(child.stderr).on('line', (line) => {
    console.error(line);
    onLine?.(line);
  });
  const code = await new Promise((end) => child.on('close', end));
  if (code !== 0) throw new Error(`etl ${args.join(' ')} ended with ${code}`);
  return Math.round((Date.now() - startedAt) / 1000);
}

async function check(): Promise<void> {
  const url = await startCluster();
  await etl(['build', '--target', 'dev', '--quiet'], url);
  let built = 0;
  const buildSeconds = await etl(['build', '--target', 'spark'], url, (line) => {
    if (!line.startsWith('ok ') || ++built !== KILL_AFTER) return;
    // The worker leads a process group, which holds its executor too.
    process.kill(-Number(readFileSync(join(victim, 'pid'), 'utf8')), 'SIGKILL');
    console.error('--- killed worker 1 and its executor ---');
  });
  const loss = /Lost executor.*/.exec(readFileSync(join(server, 'log'), 'utf8'));
  if (!loss) throw new Error('the server lost no executor during the build');
  const diffSeconds = await etl(['diff', '--target', 'spark', '--against', 'dev'], url);
  console.log(
    `No difference. The build took ${buildSeconds} s and the diff ${diffSeconds} s, at a load of ${loadavg()[2]?.toFixed(1)}.`,
  );
  console.log(`The server logged: ${loss[0]}`);
}

process.once('SIGINT', () => void stopCluster().then(() => process.exit(130)));
await stopCluster();
rmSync(root, { recursive: true, force: true });
await check().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
await stopCluster();
