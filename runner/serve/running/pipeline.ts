import { setTimeout as sleep } from 'node:timers/promises';
import type { RunOptions } from '../../build/options.ts';
import { type CommandContext, type Project, projectOf } from '../../build/project.ts';
import { didWork, type RunReport, run } from '../../build/run.ts';
import type { Selection } from '../../build/selection.ts';
import { formatError } from '../../core/errors.ts';
import type { RunEvent } from '../../core/events.ts';
import type { StateView } from '../api.ts';
import { Alarm } from './alarm.ts';
import type { Edits } from './edits.ts';
import {
  type Changes,
  isOperation,
  PROJECT_FILES,
  type Problem,
  Problems,
  problemView,
  WHOLE_RUN,
} from './problems.ts';
import { around, completed, editedNodes, narrowed, union } from './scope.ts';
import { type Entry, nextTurn, scheduleView, timetable } from './timetable.ts';

/** Long enough for another process that is waiting for a DuckDB file to get it. */
const REST_MILLISECONDS = 200;
const LONGEST_SLEEP_MILLISECONDS = 60_000;

export interface Loaded {
  readonly project: Project;
  /** All that may be built. */
  readonly whole: Selection;
  readonly options: RunOptions;
}

/** One pass of the loop. It has no report if nothing was due, or if the run could not be made at all. */
export interface Turn extends Changes {
  readonly reasons: readonly string[];
  readonly report: RunReport | undefined;
  readonly couldNotRun: boolean;
  readonly problems: readonly Problem[];
  /** The project was loaded anew, or the warehouse was written to. */
  readonly hasNews: boolean;
}

interface Job {
  readonly reason: string;
  readonly selection: Selection;
  readonly entries?: readonly Entry[];
}

/** Builds what is due, one run at a time, until it is told to stop. */
export class Pipeline {
  readonly alarm: Alarm;
  readonly #context: CommandContext;
  readonly #load: () => Promise<Loaded>;
  readonly #problems = new Problems();
  #loaded: Loaded;
  #entries: Entry[];
  #running: { done: number; total: number } | undefined;
  #lastRunAt: Date | undefined;

  constructor(context: CommandContext, loaded: Loaded, load: () => Promise<Loaded>) {
    this.alarm = new Alarm(context.signal);
    this.#context = context;
    this.#loaded = loaded;
    this.#load = load;
    this.#entries = timetable(loaded.project, loaded.whole);
  }

  get project(): Project {
    return this.#loaded.project;
  }

  state(): Omit<StateView, 'revision'> {
    const problems = this.#problems.all().map(problemView);
    const health = this.#problems.has(WHOLE_RUN) ? 'down' : problems.length > 0 ? 'degraded' : 'ok';
    return {
      health: this.#lastRunAt ? health : 'starting',
      running: this.#running,
      lastRunAt: this.#lastRunAt?.toISOString(),
      schedules: this.#entries.map(scheduleView),
      problems,
    };
  }

  /** A project that no longer loads is reported, and its last good version keeps running. */
  async #reload(paths: readonly string[]): Promise<Job[]> {
    try {
      const before = this.project.manifest;
      const loaded = await this.#load();
      const { project, whole } = loaded;
      this.#entries = timetable(project, whole, this.#entries);
      this.#loaded = loaded;
      this.#problems.clear(PROJECT_FILES);
      this.#problems.hasten();
      for (const { id } of this.#problems.all()) if (id in before.nodes && !whole.ids.has(id)) this.#problems.clear(id);
      return [{ reason: 'edit', selection: around(project, whole, editedNodes(before, project.manifest, paths)) }];
    } catch (error) {
      this.#problems.fail(PROJECT_FILES, "the project's files", formatError(error), undefined);
      return [];
    }
  }

  #due(now: number): Job[] {
    const { project, whole } = this.#loaded;
    const problems = this.#problems.all();
    // Waiting for a feed that is down would slow every run, so it is left out until its retry.
    const resting = new Set(
      problems.flatMap(({ id, retryAt }) => (id.startsWith('source.') && retryAt > now ? [id] : [])),
    );
    const jobs: Job[] = [];
    for (const entry of this.#entries) {
      const next = nextTurn(entry.schedule.every, now);
      if (entry.nextAt <= now) jobs.push({ reason: entry.schedule.name, selection: entry.selection, entries: [entry] });
      // Set on every pass, for a clock that was put back.
      entry.nextAt = next;
    }
    for (const { id, during, retryAt } of problems) {
      // What a run could not do at all goes with the next one, which would otherwise end the problem and leave it undone.
      const isDue = retryAt <= now || (id === WHOLE_RUN && jobs.length > 0);
      if (!during || !isDue) continue;
      const again = completed(project, whole, [...during.ids]);
      jobs.push({ reason: 'retry', selection: id in project.manifest.nodes ? around(project, again, [id]) : again });
    }
    return jobs.map((job) => ({ ...job, selection: narrowed(job.selection, (id) => !resting.has(id)) }));
  }

  readonly #listen = (event: RunEvent): void => {
    if (event.kind === 'run_started') this.#running = { done: 0, total: event.nodes };
    if (event.kind === 'node_finished' && this.#running) this.#running.done++;
    this.#context.emit(event);
  };

  async #run(jobs: readonly Job[], selection: Selection, dueBy: number): Promise<RunReport | undefined> {
    let report: RunReport | undefined;
    try {
      report = await run(
        projectOf(this.project.manifest, { ...this.#context, emit: this.#listen }),
        selection,
        this.#loaded.options,
      );
      this.#problems.clear(WHOLE_RUN);
      this.#problems.record(report.results, selection, dueBy);
    } catch (error) {
      this.#problems.fail(WHOLE_RUN, 'the run', formatError(error), selection);
    }
    this.#running = undefined;
    this.#lastRunAt = new Date();
    for (const entry of jobs.flatMap(({ entries = [] }) => entries)) {
      entry.lastAt = Date.now();
      const isHit = this.#problems.all().some(({ id }) => entry.selection.ids.has(id) || isOperation(id));
      if (report && !isHit) entry.lastSuccessAt = entry.lastAt;
    }
    return report;
  }

  async *turns(edits: Edits): AsyncIterable<Turn> {
    const { signal } = this.#context;
    let jobs: Job[] = [{ reason: 'start', selection: this.#loaded.whole, entries: this.#entries }];
    for (; !signal.aborted; jobs = []) {
      const paths = edits.take();
      if (paths.length > 0) {
        jobs.push(...(await this.#reload(paths)));
        edits.follow(this.project.manifest);
      }
      const now = Date.now();
      jobs.push(...this.#due(now));
      const selection = union(jobs.map((job) => job.selection));
      const isRun = selection.ids.size > 0 || !this.#lastRunAt;
      const report = isRun ? await this.#run(jobs, selection, now) : undefined;
      if (signal.aborted) return;
      this.#problems.postpone(now);
      yield {
        ...this.#problems.changes(),
        reasons: [...new Set(jobs.map(({ reason }) => reason))],
        report,
        couldNotRun: isRun && !report,
        problems: this.#problems.all(),
        hasNews: paths.length > 0 || (report?.results.some(didWork) ?? isRun),
      };
      const times = [
        ...this.#entries.map(({ nextAt }) => nextAt),
        ...this.#problems.all().map(({ retryAt }) => retryAt),
      ];
      if (isRun) await sleep(REST_MILLISECONDS);
      await this.alarm.sleep(Math.max(0, Math.min(Math.min(...times) - Date.now(), LONGEST_SLEEP_MILLISECONDS)));
    }
  }
}
