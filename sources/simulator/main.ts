import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { formatError } from '../../runner/core/errors.ts';
import { packageRoot } from '../../runner/core/package-root.ts';
import { DATASETS, PIPELINES } from './datasets.ts';
import { DAY, type Dataset, DEFAULT_SCENARIO, type Scenario } from './scenario.ts';
import { SAMPLE_SCENARIO, writeFiles } from './to-files.ts';

interface Options {
  readonly to?: string;
  readonly samples?: boolean;
  readonly pipeline?: readonly (keyof typeof PIPELINES)[];
  readonly seed: number;
  readonly days: number;
  readonly rows?: number;
  readonly end?: number;
}

function positive(text: string): number {
  const value = Number(text);
  if (!Number.isFinite(value) || value <= 0) throw new InvalidArgumentError('Expected a number above 0.');
  return value;
}

function whole(text: string): number {
  if (!Number.isInteger(positive(text))) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

function moment(text: string): number {
  if (text === 'now') return Math.floor(Date.now() / 1000) * 1000;
  const at = /^\d{4}-\d\d-\d\d(T.*(Z|[+-]\d\d:\d\d))?$/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(at)) throw new InvalidArgumentError('Expected now, 2025-11-02 or 2025-11-02T12:00:00Z.');
  return at;
}

function report(dataset: Dataset, count: number): void {
  console.error(`${dataset.name}: ${count.toLocaleString('en-US')} records`);
}

async function simulate(options: Options, command: Command): Promise<void> {
  if (options.samples) {
    const folder = join(packageRoot, 'sources', 'samples');
    rmSync(folder, { recursive: true, force: true });
    for (const dataset of DATASETS) report(dataset, writeFiles(dataset, SAMPLE_SCENARIO, folder));
    return;
  }
  const { to = command.help({ error: true }), seed, days, rows, end } = options;
  const start = end === undefined ? DEFAULT_SCENARIO.start : end - Math.round(days * DAY);
  const scenario: Scenario = { ...DEFAULT_SCENARIO, seed, start, days, rows };
  const datasets = options.pipeline?.flatMap((name) => PIPELINES[name]) ?? DATASETS;
  for (const dataset of datasets) report(dataset, writeFiles(dataset, scenario, to));
}

const program = new Command('npm run simulate --')
  .description('Generate sensor data for the five pipelines. The same options always give the same records.')
  .option('--to <place>', 'a data directory')
  .addOption(new Option('--pipeline <names...>', 'only these pipelines').choices(Object.keys(PIPELINES)))
  .option('--rows <count>', 'readings for each pipeline (default: a few thousand)', whole)
  .option('--days <count>', 'the time that they span', positive, DEFAULT_SCENARIO.days)
  .option('--end <time>', 'when that time ends: now, or a timestamp (default: it starts on 2025-10-25)', moment)
  .option('--seed <number>', 'another seed gives other values', whole, DEFAULT_SCENARIO.seed)
  .addOption(
    new Option('--samples', 'write sources/samples again').conflicts(['to', 'pipeline', 'rows', 'days', 'end', 'seed']),
  )
  .addHelpText(
    'after',
    `
Examples:
  npm run simulate -- --to /data/sensors
  npm run simulate -- --to /data/big --pipeline farm --rows 5000000 --days 365`,
  )
  .action(simulate);

try {
  await program.parseAsync();
} catch (error) {
  console.error(formatError(error));
  process.exitCode = 1;
}
