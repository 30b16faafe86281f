import type { Project } from '../../build/project.ts';
import { isFailure } from '../../build/results.ts';
import { didWork } from '../../build/run.ts';
import type { NodeResult } from '../../core/events.ts';
import type { SourceView, StateView } from '../api.ts';
import type { Turn } from './pipeline.ts';

type Samples = Iterable<readonly [label: string, value: number | undefined]>;

/** One metric in Prometheus's text format. With an empty `label` its one sample has none. */
function family(name: string, help: string, label: string, samples: Samples): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  const lines = [...samples].flatMap(([key, value]) =>
    Number.isFinite(value) ? [`${name}${label ? `{${label}="${escaped(key)}"}` : ''} ${value}\n`] : [],
  );
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${lines.join('')}`;
}

const single = (name: string, help: string, value: number): string => family(name, help, '', [['', value]]);
const secondsOf = (time: string | undefined): number => Date.parse(time ?? '') / 1000;
const add = (counts: Map<string, number>, key: string, amount: number): unknown =>
  counts.set(key, (counts.get(key) ?? 0) + amount);

function sourceFamilies(sources: readonly SourceView[]): string[] {
  const each = (name: string, help: string, read: (source: SourceView) => number | undefined): string =>
    family(
      `etl_source_${name}`,
      help,
      'source',
      sources.map((source) => [source.name, read(source)]),
    );
  return [
    each('rows', 'Rows in the table.', ({ rows }) => rows),
    each('rejects', 'Records in etl_rejects.', ({ rejects }) => rejects),
    each(
      'valid_ratio',
      'Rows, as a share of rows and rejects.',
      ({ rows = NaN, rejects = NaN }) => rows / (rows + rejects),
    ),
    each('lag_messages', 'Kafka messages that are not loaded yet.', ({ lag }) => lag),
    each('age_seconds', 'Age of the newest row.', ({ newest }) => Date.now() / 1000 - secondsOf(newest)),
    each('stale', '0 if fresh, 1 past warn_after, 2 past error_after.', ({ freshness }) =>
      freshness === 'runtime error' ? undefined : freshness && { pass: 0, warn: 1, error: 2 }[freshness],
    ),
    each('load_seconds', 'How long the last load took.', ({ lastLoad }) => lastLoad?.seconds),
  ];
}

/** Counts what the runs do. */
export class Metrics {
  readonly #runs = new Map([
    ['success', 0],
    ['failed', 0],
  ]);
  readonly #failures = new Map<string, number>();
  readonly #rowsLoaded = new Map<string, number>();
  readonly #buildSeconds = new Map<string, number>();
  readonly #latency = new Map<string, number>();
  /** For each model: when the oldest load that it has not seen began. */
  readonly #behindSince = new Map<string, number>();
  #runSeconds = 0;

  #countResult({ graph }: Project, result: NodeResult): void {
    const { id, kind, name, status, rows = 0, startedAt, seconds } = result;
    if (isFailure(result) && didWork(result)) add(this.#failures, name, 1);
    if (kind === 'source') {
      add(this.#rowsLoaded, name, status === 'unchanged' ? 0 : rows);
      if (status === 'unchanged' || rows === 0) return;
      for (const below of graph.descendants([id]))
        if (!this.#behindSince.has(below)) this.#behindSince.set(below, startedAt);
    }
    if (kind !== 'model' || (status !== 'success' && status !== 'unchanged')) return;
    if (status === 'success') this.#buildSeconds.set(name, seconds);
    const since = this.#behindSince.get(id);
    if (since !== undefined) this.#latency.set(name, (startedAt - since) / 1000 + seconds);
    this.#behindSince.delete(id);
  }

  count(project: Project, { report, couldNotRun }: Turn): void {
    if (report || couldNotRun) add(this.#runs, couldNotRun || report?.hasFailed ? 'failed' : 'success', 1);
    this.#runSeconds += report?.seconds ?? 0;
    for (const result of report?.results ?? []) this.#countResult(project, result);
  }

  /** `sources` is undefined when the warehouse cannot be read. */
  text({ schedules, problems }: Omit<StateView, 'revision'>, sources: readonly SourceView[] | undefined): string {
    return [
      family('etl_runs_total', 'Runs since the server started.', 'status', this.#runs),
      single('etl_run_seconds_total', 'Time spent in runs.', this.#runSeconds),
      single(
        'etl_problems',
        'Nodes that are failing now, the run and the project counting as one each.',
        problems.length,
      ),
      family('etl_failures_total', 'Times that a node ran and failed.', 'node', this.#failures),
      family(
        'etl_schedule_last_success_timestamp_seconds',
        'When a schedule last ended with nothing failing.',
        'schedule',
        schedules.map(({ name, lastSuccessAt }) => [name, secondsOf(lastSuccessAt) || 0]),
      ),
      family('etl_rows_loaded_total', 'Rows loaded since the server started.', 'source', this.#rowsLoaded),
      family('etl_model_build_seconds', 'How long the last build took.', 'model', this.#buildSeconds),
      family('etl_model_latency_seconds', 'From the start of a load until the model held it.', 'model', this.#latency),
      single('etl_warehouse_up', '1 if the warehouse could be read.', sources ? 1 : 0),
      ...sourceFamilies(sources ?? []),
      single('process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()),
    ].join('');
  }
}
