import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { packageRoot } from '../../runner/core/package-root.ts';
import { parseDestination } from '../../runner/ingest/replay/destination.ts';
import { farmReadings } from '../../sources/simulator/pipelines/farm.ts';
import { DEFAULT_SCENARIO } from '../../sources/simulator/scenario.ts';
import { sendStream } from '../../sources/simulator/to-stream.ts';
import type { Case } from '../support/case.ts';
import { etl, type Measured, node } from '../support/process.ts';
import { type Rival, race } from '../support/race.ts';
import { count } from '../support/report.ts';

const MOST_MEGABYTES = 1000;

/** A copy of the sensor project whose farm readings come from `topic`. */
function copyProject(folder: string, topic: string): void {
  for (const name of ['etl.yml', 'profiles.yml', 'sources', 'seeds', 'models', 'macros', 'tests']) {
    cpSync(join(packageRoot, name), join(folder, name), { recursive: true });
  }
  const source = join(folder, 'sources', 'farm.yml');
  writeFileSync(source, readFileSync(source, 'utf8').replace('kafka: smart_farming_data', `kafka: ${topic}`));
}

export const kafka: Case = {
  name: 'kafka',
  async *run(bench) {
    const { folder, size, service } = bench;
    const brokers = service('ETL_TEST_KAFKA_BROKERS');
    const topic = `bench-${Date.now()}`;
    const rows = size(1_000_000);
    const env = { ETL_KAFKA_BROKERS: brokers, ETL_DUCKDB_PATH: join(folder, 'kafka.duckdb') };
    const run = (...args: string[]): Measured => etl([...args, '--project-dir', folder], env);
    copyProject(folder, topic);

    const admin = new kafkajs.Kafka({ brokers: [brokers], logLevel: kafkajs.logLevel.NOTHING }).admin();
    await admin.connect();
    await admin.createTopics({ topics: [{ topic, numPartitions: 3 }], waitForLeaders: false });
    try {
      const scenario = { ...DEFAULT_SCENARIO, rows, days: 73 };
      await sendStream(farmReadings, scenario, parseDestination(`kafka://${brokers}/${topic}`), { say: console.error });
      const load = (): Measured => {
        rmSync(env.ETL_DUCKDB_PATH, { force: true });
        return run('ingest', '--select', 'source:farm');
      };
      const bare: Rival = {
        name: 'bare kafkajs discarding them',
        target: 2,
        mostMegabytes: MOST_MEGABYTES,
        run: () => node(['bench/support/bare-consumer.js', brokers, topic, String(rows)]),
        async check() {
          const sql = 'select count(*) as n from (select distinct _origin, _position from raw_farm_readings)';
          const [{ n }] = JSON.parse(run('query', sql, '--format', 'json').stdout);
          if (n !== rows) throw new Error(`${n} of ${rows} messages were loaded`);
        },
      };
      yield* race(bench, `${count(rows)} Kafka messages into DuckDB`, load, [bare]);
    } finally {
      await admin.deleteTopics({ topics: [topic] }).finally(() => admin.disconnect());
    }
  },
};
