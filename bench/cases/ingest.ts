import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JsonObject } from '../../runner/core/json.ts';
import { farmReadings } from '../../sources/simulator/pipelines/farm.ts';
import { DEFAULT_SCENARIO } from '../../sources/simulator/scenario.ts';
import type { Bench, Case, Figure } from '../support/case.ts';
import { etl, figureOf, type Measured, node } from '../support/process.ts';

type Format = 'jsonl' | 'csv';

const MEASURES = [
  'soil_moisture',
  'soil_pH',
  'temperature',
  'rainfall',
  'humidity',
  'sunlight_intensity',
  'pesticide_usage_ml',
];
const TYPES: Readonly<Record<string, string>> = {
  sensor_id: 'varchar',
  timestamp: 'timestamp',
  ...Object.fromEntries(MEASURES.map((name) => [name, 'double'])),
  farm_id: 'varchar',
  region: 'varchar',
  crop_type: 'varchar',
};
const ROWS_PER_SMALL_FILE = 10;

/** Farm readings as text, so many lines at a time. */
function* pieces(format: Format, rows: number, each: number, seed = 1): Generator<string> {
  const lineOf = (record: JsonObject): string =>
    format === 'csv'
      ? Object.keys(TYPES)
          .map((name) => record[name])
          .join(',')
      : JSON.stringify(record);
  let lines: string[] = [];
  for (const { record } of farmReadings.arrivals({ ...DEFAULT_SCENARIO, seed, rows, days: 365 })) {
    if (lines.push(`${lineOf(record)}\n`) < each) continue;
    yield lines.join('');
    lines = [];
  }
  if (lines.length > 0) yield lines.join('');
}

/** A project with one source and no model, and DuckDB's reader told the same types for the same files. */
class Contest {
  readonly #bench: Bench;
  readonly #folder: string;
  readonly #format: Format;

  constructor(bench: Bench, name: string, format: Format) {
    this.#bench = bench;
    this.#folder = join(bench.folder, name);
    this.#format = format;
    const columns = Object.entries(TYPES).map(([name, data_type]) => ({ name, data_type }));
    const files = {
      'etl.yml': { name: 'bench', profile: 'bench' },
      'profiles.yml': { bench: { target: 'dev', outputs: { dev: { type: 'duckdb', path: 'ours.duckdb' } } } },
      'sources/farm.yml': {
        sources: [{ name: 'farm', tables: [{ name: 'readings', ingest: { files: 'data/*' }, columns }] }],
      },
    };
    for (const folder of ['sources', 'data']) mkdirSync(join(this.#folder, folder), { recursive: true });
    for (const [path, content] of Object.entries(files))
      writeFileSync(join(this.#folder, path), JSON.stringify(content));
  }

  file(name: string): string {
    return join(this.#folder, 'data', `${name}.${this.#format}`);
  }

  run(...args: string[]): Measured {
    return etl([...args, '--project-dir', this.#folder]);
  }

  get rows(): number {
    return JSON.parse(this.run('query', 'select count(*) as n from raw_farm_readings', '--format', 'json').stdout)[0].n;
  }

  figure(name: string, target: number): Figure {
    const [ours, bare] = [join(this.#folder, 'ours.duckdb'), join(this.#folder, 'bare.duckdb')];
    const columns = `columns = {${Object.entries(TYPES).map(([name, type]) => `"${name}": '${type}'`)}}`;
    const reader =
      this.#format === 'csv'
        ? `read_csv('${this.file('*')}', header = true`
        : `read_json('${this.file('*')}', format = 'newline_delimited'`;
    const rounds = Array.from({ length: this.#bench.rounds }, () => {
      for (const path of [ours, bare]) rmSync(path, { force: true });
      return {
        ours: this.run('ingest'),
        bare: node(['bench/support/bare-load.js', bare, `from ${reader}, ${columns})`]),
      };
    });
    if (this.rows !== Number(rounds[0]?.bare.stdout)) throw new Error(`${name}: the two tables differ in size`);
    return figureOf(
      name,
      rounds.map((round) => round.ours),
      "DuckDB's own reader",
      rounds.map((round) => round.bare),
      target,
    );
  }
}

export const ingestLarge: Case = {
  name: 'ingest-large',
  run: async (bench) =>
    (['jsonl', 'csv'] as const).map((format) => {
      const contest = new Contest(bench, format, format);
      writeFileSync(contest.file('all'), format === 'csv' ? `${Object.keys(TYPES)}\n` : '');
      for (const piece of pieces(format, bench.size(1_000_000), 10_000)) appendFileSync(contest.file('all'), piece);
      return contest.figure(`ingest 1M ${format === 'csv' ? 'CSV rows' : 'JSON lines'}`, 1.5);
    }),
};

export const ingestMany: Case = {
  name: 'ingest-many',
  async run(bench) {
    const contest = new Contest(bench, 'many', 'jsonl');
    let count = 0;
    const add = (files: number, seed: number): void => {
      for (const piece of pieces('jsonl', files * ROWS_PER_SMALL_FILE, ROWS_PER_SMALL_FILE, seed))
        writeFileSync(contest.file(`part-${count++}`), piece);
    };
    add(bench.size(10_000), 1);
    const first = contest.figure('ingest 10,000 small files', 2);
    const before = contest.rows;
    const rounds = Array.from({ length: bench.rounds * 2 }, (_, round) => {
      const idle = contest.run('build');
      add(1, round + 2);
      return { idle, ours: contest.run('build') };
    });
    if (contest.rows < before + rounds.length) throw new Error('a new file was not loaded');
    return [
      first,
      figureOf(
        'one more file',
        rounds.map(({ ours }) => ours),
        'a build with nothing to do',
        rounds.map(({ idle }) => idle),
        2,
      ),
    ];
  },
};
