import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { formatError, UsageError } from '../../runner/core/errors.ts';
import { packageRoot } from '../../runner/core/package-root.ts';
import { parseDestination } from '../../runner/ingest/replay/destination.ts';
import { DATASETS, PIPELINES } from './datasets.ts';
import { DAY, type Dataset, DEFAULT_SCENARIO, type Scenario } from './scenario.ts';
import { SAMPLE_SCENARIO, writeFiles } from './to-files.ts';
import { sendStream } from './to-stream.ts';

interface Options {
  readonly to?: string;
  readonly samples?: boolean;
  readonly pipeline?: readonly (keyof typeof PIPELINES)[];
  readonly seed: number;
  readonly days: number;
  readonly rows?: number;
  readonly end?: number;
  readonly rate?: number;
  readonly live?: boolean;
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
  const start = options.live
    ? moment('now')
    : end === undefined
      ? DEFAULT_SCENARIO.start
      : end - Math.round(days * DAY);
  const scenario: Scenario = { ...DEFAULT_SCENARIO, seed, start, days, rows };
  const datasets = options.pipeline?.flatMap((name) => PIPELINES[name]) ?? DATASETS;
  if (!to.includes('://')) {
    if (options.rate || options.live) throw new UsageError('--rate and --live are for kafka:// and tcp://');
    for (const dataset of datasets) report(dataset, writeFiles(dataset, scenario, to));
    return;
  }

  const destination = parseDestination(to);
  if (destination.kind === 'kafka' && destination.topic)
    throw new UsageError('leave the topic out: each source has its own');
  const carried = datasets.filter(({ stream }) => stream?.kind === destination.kind);
  const left = datasets.filter((dataset) => !carried.includes(dataset)).map(({ name }) => name);
  if (carried.length === 0) throw new UsageError(`none of these is read from ${destination.kind}: ${left.join(', ')}`);
  if (left.length > 0) console.error(`left out, since they are not read from ${destination.kind}: ${left.join(', ')}`);
  const pace = { rate: options.rate, isLive: options.live, say: console.error };
  await Promise.all(
    carried.map(async (dataset) => report(dataset, await sendStream(dataset, scenario, destination, pace))),
  );
}

const program = new Command('npm run simulate --')
  .description('Generate sensor data for the five pipelines. The same options always give the same records.')
  .option('--to <place>', 'a data directory, kafka://HOST:PORT or tcp://HOST:PORT')
  .addOption(new Option('--pipeline <names...>', 'only these pipelines').choices(Object.keys(PIPELINES)))
  .option('--rows <count>', 'readings for each pipeline (default: a few thousand)', whole)
  .option('--days <count>', 'the time that they span', positive, DEFAULT_SCENARIO.days)
  .option('--end <time>', 'when that time ends: now, or a timestamp (default: it starts on 2025-10-25)', moment)
  .option('--rate <count>', 'messages a second, on each stream (default: as fast as they are taken)', positive)
  .addOption(new Option('--live', 'start now, and send each record when its time comes').conflicts(['end', 'rate']))
  .option('--seed <number>', 'another seed gives other values', whole, DEFAULT_SCENARIO.seed)
  .addOption(
    new Option('--samples', 'write sources/samples again').conflicts([
      'to',
      'pipeline',
      'rows',
      'days',
      'end',
      'seed',
      'rate',
      'live',
    ]),
  )
  .addHelpText(
    'after',
    `
Examples:
  npm run simulate -- --to /data/sensors
  npm run simulate -- --to /data/big --pipeline farm --rows 5000000 --days 365
  npm run simulate -- --to kafka://localhost:9092 --end now
  npm run simulate -- --to tcp://localhost:9999 --pipeline air --live --days 1 --rows 86400`,
  )
  .action(simulate);

try {
  await program.parseAsync();
} catch (error) {
  console.error(formatError(error));
  // Other streams may still be sending.
  process.exit(error instanceof UsageError ? 2 : 1);
}
