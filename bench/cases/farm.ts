import { join } from 'node:path';
import type { Bench, Case } from '../support/case.ts';
import { linkFarmFiles, literal } from '../support/farm-files.ts';
import { remove, writeTree } from '../support/folders.ts';
import { etl, type Measured, node } from '../support/process.ts';
import { type Rival, race } from '../support/race.ts';
import { count } from '../support/report.ts';
import { straightSql } from '../support/straight-sql.ts';
import { expectSameTables, withDuckdb } from '../support/tables.ts';

const ROWS = 5_000_000;
const DATABASE = 'farm.duckdb';
const MOST_MEGABYTES = 4096;
/** What DuckDB takes by default on a machine of 4 GB. */
const SMALL_MACHINE = { memory_limit: '3.2GiB' };

/** The sensor warehouse's farm pipeline over a year of readings in Parquet. */
class Farm {
  readonly folder: string;
  readonly rows: number;
  readonly database: string;
  readonly files: string;

  constructor(bench: Bench, rows: number, settings: Readonly<Record<string, string>> = {}) {
    this.folder = join(bench.folder, String(rows));
    this.rows = bench.size(rows);
    this.database = join(this.folder, DATABASE);
    this.files = join(this.folder, 'data', 'farm');
    // A smoke run has too few rows to be worth a file for each day.
    linkFarmFiles(this.files, { format: 'parquet', rows: this.rows, days: 365, isOneFile: this.rows < 36_500 });
    const dev = { type: 'duckdb', path: this.database, threads: 4, data_dir: join(this.folder, 'data'), settings };
    writeTree(this.folder, { 'profiles.yml': JSON.stringify({ sensors: { target: 'dev', outputs: { dev } } }) });
  }

  run(...command: string[]): Measured {
    const places = ['--profiles-dir', this.folder, '--target-path', join(this.folder, 'target')];
    return etl([...command, '--select', 'tag:farm', ...places]);
  }

  readonly build = (): Measured => {
    remove(this.folder, DATABASE);
    return this.run('build');
  };
}

/** The raw table by DuckDB's own reader, with the three columns of provenance that the models use. */
function rawTable({ files }: Farm): string {
  return `create table raw_farm_readings as
    select *, filename as _origin, file_row_number + 1 as _position,
      (file_index::bigint << 32) + file_row_number as _sequence
    from read_parquet(${literal(join(files, '*'))})`;
}

export const farm: Case = {
  name: 'farm',
  async *run(bench) {
    const ours = new Farm(bench, ROWS);
    ours.run('compile', '--full-refresh');
    const { statements, tables } = straightSql(join(ours.folder, 'target'));
    writeTree(bench.folder, { 'statements.json': JSON.stringify([rawTable(ours), ...statements]) });
    const bare = join(bench.folder, DATABASE);
    const straight: Rival = {
      name: 'the same SQL straight in DuckDB',
      target: 1.3,
      run() {
        remove(bench.folder, DATABASE);
        return node(['bench/support/run-sql.js', bare, join(bench.folder, 'statements.json')]);
      },
      check: () => expectSameTables(ours.database, bare, ['raw_farm_readings', ...tables]),
    };
    yield* race(bench, `full farm build over ${count(ours.rows)} readings`, ours.build, [straight]);
  },
};

async function expectEveryReading({ database, files }: Farm): Promise<void> {
  const sql = `select (select count(*) from read_parquet(${literal(join(files, '*'))})),
    (select count(*) from silver_farm_readings) + (select count(*) from dropped_farm_readings)`;
  const reader = await withDuckdb(database, (connection) => connection.runAndReadAll(sql));
  const [given, kept] = reader.getRows()[0] ?? [];
  if (given !== kept) throw new Error(`${kept} of ${given} readings were kept or dropped with a reason`);
}

export const farmLarge: Case = {
  name: 'farm-large',
  async *run(bench) {
    const [large, usual] = [new Farm(bench, ROWS * 10, SMALL_MACHINE), new Farm(bench, ROWS, SMALL_MACHINE)];
    const title = `full farm build over ${count(large.rows)} readings`;
    const tenth: Rival = {
      name: 'the same over a tenth',
      target: 12,
      mostMegabytes: MOST_MEGABYTES,
      run: usual.build,
      check: () => expectEveryReading(large),
    };
    yield* race({ ...bench, rounds: bench.slowRounds }, title, large.build, [tenth]);
  },
};
