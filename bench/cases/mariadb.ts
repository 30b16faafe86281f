import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import type { Bench, Case, Figure } from '../support/case.ts';
import { FarmHistory } from '../support/farm-history.ts';
import { etl, figureOf, type Measured, node } from '../support/process.ts';

const ROWS = 1_000_000;
const NEW_ROWS = 1000;

interface Setting {
  readonly history: FarmHistory;
  readonly url: string;
  query(sql: string): Promise<unknown[][]>;
  /** Makes the database anew. */
  reset(): Promise<void>;
  run(command: string): Measured;
}

/** A year of farm readings on disk, and a database for the length of `work`. */
async function onMariadb(bench: Bench, work: (setting: Setting) => Promise<Figure[]>): Promise<Figure[]> {
  const url = new URL(bench.service('ETL_TEST_MARIADB_URL'));
  const admin = await createConnection({
    uri: url.href,
    rowsAsArray: true,
    dateStrings: true,
    multipleStatements: true,
  });
  const query = async (sql: string): Promise<unknown[][]> => (await admin.query(sql))[0] as unknown[][];
  const database = `etl_bench_${process.pid}`;
  const drop = `drop database if exists ${database}`;
  url.pathname = database;
  try {
    const history = new FarmHistory(join(bench.folder, 'data'), bench.size(ROWS), 365);
    const flags = ['--select', 'tag:farm', '--target', 'prd', '--target-path', join(bench.folder, 'target')];
    return await work({
      history,
      url: url.href,
      query,
      reset: async () => void (await query(`${drop}; create database ${database}; use ${database}`)),
      run: (command) => etl([command, ...flags], { ETL_DATA_DIR: history.dataDir, ETL_MYSQL_URL: url.href }),
    });
  } finally {
    await query(drop);
    await admin.end();
  }
}

/** The baseline gets the source's own columns, already parsed, and a table with no index. */
export const mariadbIngest: Case = {
  name: 'mariadb-ingest',
  run: (bench) =>
    onMariadb(bench, async ({ url, query, reset, run }) => {
      const file = join(bench.folder, 'rows.tsv');
      const [ours, bare]: [Measured[], Measured[]] = [[], []];
      for (let round = 0; round < bench.rounds; round++) {
        await reset();
        ours.push(run('ingest'));
        const columns = (await query('show columns from raw_farm_readings'))
          .map(([name]) => String(name))
          .filter((name) => !name.startsWith('_'));
        if (round === 0) {
          const fields = columns.map((name) => `coalesce(\`${name}\`, '\\\\N')`);
          const lines = await query(`select concat_ws('\\t', ${fields}) from raw_farm_readings`);
          writeFileSync(file, `${lines.join('\n')}\n`);
        }
        await query(`create table bare as select ${columns} from raw_farm_readings where false`);
        bare.push(node(['bench/support/load-data.js', url, 'bare', file]));
        const summary = (table: string): string =>
          `select count(*), bit_xor(crc32(concat_ws(0, ${columns}))) from ${table}`;
        if ((await query(`${summary('bare')} union ${summary('raw_farm_readings')}`)).length > 1) {
          throw new Error('the two loads gave different rows');
        }
      }
      return [figureOf('ingesting 1M rows into MariaDB', ours, 'a bare LOAD DATA', bare, 1.5)];
    }),
};

export const mariadbIncremental: Case = {
  name: 'mariadb-incremental',
  run: (bench) =>
    onMariadb(bench, async ({ history, reset, run }) => {
      // It takes minutes, so it runs once.
      await reset();
      const full = run('build');
      const updates = Array.from({ length: bench.rounds }, () => {
        history.arrive(bench.size(NEW_ROWS));
        return run('build');
      });
      run('verify');
      return [figureOf('1,000 new and late rows on 1M in MariaDB', updates, 'the full build', [full], 0.1)];
    }),
};
