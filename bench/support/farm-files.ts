import { linkSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { prepareOnce } from '../../scripts/services/install.ts';
import { farmReadings } from '../../sources/simulator/pipelines/farm.ts';
import { DAY, DEFAULT_SCENARIO, isoTime } from '../../sources/simulator/scenario.ts';
import { writeFiles } from '../../sources/simulator/to-files.ts';
import { remove, WORK } from './folders.ts';
import { node } from './process.ts';

export interface FarmFiles {
  readonly format: 'jsonl' | 'csv' | 'parquet';
  readonly rows: number;
  readonly days: number;
  /** Otherwise there is a file for each day. */
  readonly isOneFile?: boolean;
}

export const FARM_TYPES: Readonly<Record<string, string>> = {
  sensor_id: 'varchar',
  timestamp: 'timestamp',
  soil_moisture: 'double',
  soil_pH: 'double',
  temperature: 'double',
  rainfall: 'double',
  humidity: 'double',
  sunlight_intensity: 'double',
  pesticide_usage_ml: 'double',
  farm_id: 'varchar',
  region: 'varchar',
  crop_type: 'varchar',
};

const SIMULATED_DAYS = 5;
const AS_TEXT = "timestampformat '%Y-%m-%dT%H:%M:%S.%g'";
const COPY_OPTIONS = { jsonl: `format json, ${AS_TEXT}`, csv: `format csv, ${AS_TEXT}`, parquet: 'format parquet' };

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** DuckDB's own reader, told the types. */
export function farmReader(format: 'jsonl' | 'csv', glob: string, options = ''): string {
  const columns = `columns = {${Object.entries(FARM_TYPES).map(([name, type]) => `"${name}": '${type}'`)}}${options}`;
  return format === 'csv'
    ? `read_csv(${literal(glob)}, header = true, ${columns})`
    : `read_json(${literal(glob)}, format = 'newline_delimited', ${columns})`;
}

/** Simulates a few days at the full rate, and has DuckDB repeat them with shifted times, which is far quicker. */
function generate(folder: string, { format, rows, days, isOneFile }: FarmFiles): void {
  const period = days % SIMULATED_DAYS === 0 && rows >= days * 10 ? SIMULATED_DAYS : days;
  const simulated = join(folder, 'simulated');
  writeFiles(farmReadings, { ...DEFAULT_SCENARIO, rows: Math.ceil((rows * period) / days), days: period }, simulated);
  const names = readdirSync(join(simulated, 'farm')).sort();
  const load = names.map(
    (name, index) => `create table day_${index} as from ${farmReader('jsonl', join(simulated, 'farm', name))}`,
  );
  const queries = Array.from({ length: days / period }).flatMap((_, repeat) =>
    names.map(
      (_name, index) => `select * replace (timestamp + to_days(${repeat * period}) as timestamp) from day_${index}`,
    ),
  );
  const copy = (query: string, stem: string): string =>
    `copy (${query}) to ${literal(join(folder, `${stem}.${format}`))} (${COPY_OPTIONS[format]})`;
  const copies = isOneFile
    ? [copy(`from (${queries.join(' union all ')}) limit ${rows}`, 'readings')]
    : queries.map((query, day) => copy(query, `readings-${isoTime(DEFAULT_SCENARIO.start + day * DAY).slice(0, 10)}`));
  const script = join(simulated, 'statements.json');
  writeFileSync(script, JSON.stringify([...load, ...copies]));
  node(['bench/support/run-sql.js', ':memory:', script]);
  remove(folder, 'simulated');
}

/** Links files of farm readings into `folder`. They are made once, and shared by all cases and later runs. */
export function linkFarmFiles(folder: string, files: FarmFiles): void {
  const shared = join(WORK, 'inputs', `${files.rows}-${files.days}-${files.format}${files.isOneFile ? '-one' : ''}`);
  prepareOnce(shared, JSON.stringify(FARM_TYPES), () => generate(shared, files));
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(shared)) linkSync(join(shared, name), join(folder, name));
}
