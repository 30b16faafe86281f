import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { dlt } from '../peers/dlt.ts';
import type { Bench, Case, Figure } from '../support/case.ts';
import { FARM_TYPES, linkFarmFiles } from '../support/farm-files.ts';
import { FarmHistory } from '../support/farm-history.ts';
import { etl, type Measured, node } from '../support/process.ts';
import { type Rival, race } from '../support/race.ts';
import { count } from '../support/report.ts';

const ROWS = 1_000_000;
const NEW_ROWS = 1000;
const RAW = 'raw_farm_readings';
const DECLARED = Object.keys(FARM_TYPES);

interface Setting {
  readonly dataDir: string;
  readonly url: string;
  /** A second database, for a rival. */
  readonly other: string;
  query(sql: string): Promise<unknown[][]>;
  /** Makes our database anew. */
  reset(): Promise<void>;
  run(command: string): Measured;
}

async function* onMariadb(bench: Bench, work: (setting: Setting) => AsyncIterable<Figure>): AsyncIterable<Figure> {
  const url = new URL(bench.service('ETL_TEST_MARIADB_URL'));
  const admin = await createConnection({
    uri: url.href,
    rowsAsArray: true,
    dateStrings: true,
    multipleStatements: true,
  });
  const query = async (sql: string): Promise<unknown[][]> => (await admin.query(sql))[0] as unknown[][];
  const [database, other] = [`etl_bench_${process.pid}`, `etl_bench_${process.pid}_other`];
  const drop = `drop database if exists ${database}; drop database if exists ${other}`;
  const dataDir = join(bench.folder, 'data');
  const flags = ['--select', 'tag:farm', '--target', 'prd', '--target-path', join(bench.folder, 'target')];
  url.pathname = database;
  try {
    yield* work({
      dataDir,
      url: url.href,
      other,
      query,
      reset: async () => void (await query(`${drop}; create database ${database}; use ${database}`)),
      run: (command) => etl([command, ...flags], { ETL_DATA_DIR: dataDir, ETL_MYSQL_URL: url.href }),
    });
  } finally {
    await query(drop);
    await admin.end();
  }
}

async function expectSameRows({ query }: Setting, table: string): Promise<void> {
  const summary = (name: string): string => `select count(*), sum(crc32(concat_ws(0, ${DECLARED}))) from ${name}`;
  const distinct = await query(`${summary(table)} union ${summary(RAW)}`);
  if (distinct.length > 1) throw new Error(`the two loads gave different rows: ${distinct.join(' and ')}`);
}

/** It gets rows that are parsed already: the declared columns for a table with no index, or our table's whole rows. */
function loadData(bench: Bench, setting: Setting, isWhole: boolean): Rival {
  const { query, url } = setting;
  const file = join(bench.folder, isWhole ? 'whole.tsv' : 'declared.tsv');
  let isWritten = false;
  return {
    name: isWhole ? 'a bare LOAD DATA of whole raw rows' : 'a bare LOAD DATA',
    target: isWhole ? undefined : 1.5,
    async run() {
      const columns = isWhole ? (await query(`show columns from ${RAW}`)).map(([name]) => name) : DECLARED;
      if (!isWritten) {
        const fields = columns.map((name) => `coalesce(\`${name}\`, '\\\\N')`);
        writeFileSync(file, `${(await query(`select concat_ws('\\t', ${fields}) from ${RAW}`)).join('\n')}\n`);
        isWritten = true;
      }
      await query('drop table if exists bare');
      await query(`create table bare ${isWhole ? `like ${RAW}` : `as select ${columns} from ${RAW} where false`}`);
      return node(['bench/support/load-data.js', url, 'bare', file]);
    },
    check: () => expectSameRows(setting, 'bare'),
  };
}

function dltInto(bench: Bench, setting: Setting): Rival {
  const url = setting.url.replace('mysql:', 'mysql+pymysql:');
  return {
    name: 'dlt',
    target: 1 / 3,
    isSlow: true,
    run: () => dlt(join(bench.folder, 'dlt'), join(setting.dataDir, 'farm', 'readings.jsonl'), url, setting.other),
    check: () => expectSameRows(setting, `${setting.other}.${RAW}`),
  };
}

export const mariadbIngest: Case = {
  name: 'mariadb-ingest',
  run: (bench) =>
    onMariadb(bench, async function* (setting) {
      const rows = bench.size(ROWS);
      linkFarmFiles(join(setting.dataDir, 'farm'), { format: 'jsonl', rows, days: 365, isOneFile: true });
      const ingest = (): Promise<Measured> => setting.reset().then(() => setting.run('ingest'));
      const rivals = [loadData(bench, setting, false), loadData(bench, setting, true)];
      if (bench.peers.has('dlt')) rivals.push(dltInto(bench, setting));
      yield* race(bench, `ingest ${count(rows)} rows into MariaDB`, ingest, rivals);
    }),
};

export const mariadbIncremental: Case = {
  name: 'mariadb-incremental',
  run: (bench) =>
    onMariadb(bench, async function* ({ dataDir, reset, run }) {
      const history = new FarmHistory(dataDir, bench.size(ROWS), 365);
      // It takes minutes, so it runs once.
      await reset();
      const full = run('build');
      const ours = Array.from({ length: bench.rounds }, () => {
        history.arrive(bench.size(NEW_ROWS));
        return run('build');
      });
      run('verify');
      const name = `${count(bench.size(NEW_ROWS))} new and late rows on ${count(bench.size(ROWS))} in MariaDB`;
      yield { name, ours, baselineName: 'the full build', baseline: [full], target: 0.1 };
    }),
};
