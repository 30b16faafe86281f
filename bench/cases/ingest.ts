import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { farmReadings } from '../../sources/simulator/pipelines/farm.ts';
import { DEFAULT_SCENARIO } from '../../sources/simulator/scenario.ts';
import { dlt } from '../peers/dlt.ts';
import type { Case } from '../support/case.ts';
import { FARM_TYPES, farmReader, linkFarmFiles } from '../support/farm-files.ts';
import { remove, writeTree } from '../support/folders.ts';
import { etl, expectSaid, type Measured, node } from '../support/process.ts';
import { type Rival, race } from '../support/race.ts';
import { count } from '../support/report.ts';
import { expectSameTables } from '../support/tables.ts';

const RAW = 'raw_farm_readings';
const ROWS_PER_SMALL_FILE = 10;

/** A project with one source and no model, and others who load the same files with the same types. */
class Contest {
  readonly data: string;
  readonly #folder: string;
  readonly #format: 'jsonl' | 'csv';

  constructor(folder: string, format: 'jsonl' | 'csv') {
    this.data = join(folder, 'data');
    this.#folder = folder;
    this.#format = format;
    const columns = Object.entries(FARM_TYPES).map(([name, data_type]) => ({ name, data_type }));
    const readings = { name: 'readings', ingest: { files: 'data/*' }, columns };
    const dev = { type: 'duckdb', path: 'ours.duckdb' };
    writeTree(folder, {
      'etl.yml': JSON.stringify({ name: 'bench', profile: 'bench' }),
      'profiles.yml': JSON.stringify({ bench: { target: 'dev', outputs: { dev } } }),
      'sources/farm.yml': JSON.stringify({ sources: [{ name: 'farm', tables: [readings] }] }),
    });
    mkdirSync(this.data);
  }

  run(command: string): Measured {
    return etl([command, '--project-dir', this.#folder]);
  }

  readonly ingest = (): Measured => {
    remove(this.#folder, 'ours.duckdb');
    return this.run('ingest');
  };

  #rival(name: string, target: number, load: (database: string) => Measured): Rival {
    const database = join(this.#folder, 'theirs.duckdb');
    const run = (): Measured => {
      remove(this.#folder, 'theirs.duckdb');
      return load(database);
    };
    return { name, target, run, check: () => expectSameTables(join(this.#folder, 'ours.duckdb'), database, [RAW]) };
  }

  reader(target: number): Rival {
    const sql = `create table ${RAW} as from ${farmReader(this.#format, join(this.data, '*'))}`;
    writeTree(this.#folder, { 'statements.json': JSON.stringify([sql]) });
    return this.#rival("DuckDB's own reader", target, (database) =>
      node(['bench/support/run-sql.js', database, join(this.#folder, 'statements.json')]),
    );
  }

  dlt(): Rival {
    const file = join(this.data, `readings.${this.#format}`);
    return this.#rival('dlt with Arrow', 1, (database) => dlt(join(this.#folder, 'dlt'), file, database, 'main'));
  }
}

export const ingestLarge: Case = {
  name: 'ingest-large',
  async *run(bench) {
    const rows = bench.size(1_000_000);
    for (const format of ['jsonl', 'csv'] as const) {
      const contest = new Contest(join(bench.folder, format), format);
      linkFarmFiles(contest.data, { format, rows, days: 365, isOneFile: true });
      const rivals = [contest.reader(1.5), ...(bench.peers.has('dlt') ? [contest.dlt()] : [])];
      yield* race(
        bench,
        `ingest ${count(rows)} ${format === 'csv' ? 'CSV rows' : 'JSON lines'}`,
        contest.ingest,
        rivals,
      );
    }
  },
};

export const ingestMany: Case = {
  name: 'ingest-many',
  async *run(bench) {
    const contest = new Contest(bench.folder, 'jsonl');
    let written = 0;
    const add = (files: number): void => {
      const scenario = { ...DEFAULT_SCENARIO, seed: written + 1, rows: files * ROWS_PER_SMALL_FILE, days: 365 };
      const lines = Array.from(farmReadings.arrivals(scenario), ({ record }) => `${JSON.stringify(record)}\n`);
      for (let first = 0; first < lines.length; first += ROWS_PER_SMALL_FILE) {
        const text = lines.slice(first, first + ROWS_PER_SMALL_FILE).join('');
        writeFileSync(join(contest.data, `part-${written++}.jsonl`), text);
      }
    };
    add(bench.size(10_000));
    const reader = contest.reader(2);
    yield* race(bench, `ingest ${count(written)} small files`, contest.ingest, [reader]);

    const addAndBuild = (): Measured => {
      add(1);
      return contest.run('build');
    };
    const idle: Rival = {
      name: 'a build with nothing to do',
      target: 2,
      run: () => expectSaid(contest.run('build'), 'Nothing to do'),
      async check() {
        await reader.run();
        await reader.check?.();
      },
    };
    yield* race({ ...bench, rounds: bench.rounds * 2 }, 'one more file', addAndBuild, [idle]);
  },
};
