// What the server sends to the pages. Times are ISO 8601 text, but for a chart's, which are milliseconds.

import type { ValueKind } from '../core/table.ts';

export type Value = null | boolean | number | string;
export type Tone = 'good' | 'warning' | 'bad' | 'neutral';

export interface Display {
  readonly label?: string | undefined;
  readonly unit?: string | undefined;
  readonly decimals?: number | undefined;
  readonly format?: 'number' | 'percent' | 'plain' | undefined;
  readonly tones?: Readonly<Record<string, Tone>> | undefined;
}

export interface Field extends Display {
  readonly kind: ValueKind;
}

export interface Rows {
  readonly columns: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

export interface Series {
  readonly name: string;
  /** A null breaks a line. A route's points are longitude, latitude and time. */
  readonly points: readonly (readonly [x: Value, y: number | null, time?: number])[];
}

export interface Plot {
  readonly kind: 'line' | 'bar' | 'scatter' | 'route';
  readonly x: Field;
  readonly y: Display;
  readonly series: readonly Series[];
  readonly isStacked?: boolean | undefined;
}

export type ChartContent =
  | Plot
  | { readonly kind: 'figure'; readonly field: Field; readonly value: Value }
  | ({ readonly kind: 'table' } & Rows)
  | { readonly kind: 'empty' | 'unbuilt' }
  | { readonly kind: 'error'; readonly message: string };

export interface ChartView {
  readonly title: string;
  readonly description?: string | undefined;
  readonly width: 'quarter' | 'third' | 'half' | 'full';
  readonly model: { readonly id: string; readonly name: string };
  readonly content: ChartContent;
  /** What was left out or combined, and the filters that do not apply. */
  readonly notes: readonly string[];
}

export interface FilterView {
  readonly column: string;
  readonly label: string;
  readonly options: readonly string[];
  readonly hasMore: boolean;
}

export interface DashboardView {
  readonly title: string;
  readonly description: string;
  readonly filters: readonly FilterView[];
  /** Absent when no chart has a time. */
  readonly time?: { readonly range: string; readonly newest?: string | undefined } | undefined;
  readonly charts: readonly ChartView[];
  readonly problems: readonly string[];
}

export interface NodeSummary {
  readonly id: string;
  readonly name: string;
  readonly kind: 'source' | 'seed' | 'model' | 'snapshot' | 'exposure' | 'dashboard';
  /** A model's materialization, and otherwise its kind. */
  readonly form: string;
  readonly folder: string;
  readonly description: string;
  readonly tags: readonly string[];
  readonly columns: readonly { readonly name: string; readonly description: string }[];
  readonly parents: readonly string[];
}

export interface ProjectView {
  readonly name: string;
  readonly target: string;
  readonly dashboards: readonly { readonly name: string; readonly title: string }[];
  readonly nodes: readonly NodeSummary[];
}

export interface ColumnLink {
  readonly nodeId: string;
  readonly column: string;
}

export interface ColumnView {
  readonly name: string;
  readonly type: string | undefined;
  readonly description: string;
  /** Described, but not in the built table. */
  readonly isMissing: boolean;
  /** Absent unless it is certain. */
  readonly lineage?: { readonly isCopy: boolean; readonly from: readonly ColumnLink[] } | undefined;
  readonly usedBy: readonly ColumnLink[];
}

export interface TestView {
  readonly name: string;
  readonly place: string;
  readonly column?: string | undefined;
  readonly subjects: readonly string[];
  readonly status: 'pass' | 'warn' | 'fail' | 'error' | 'not run';
  readonly failures: number;
  readonly ranAt?: string | undefined;
  readonly sample?: Rows | undefined;
}

export interface NodeView {
  readonly place: string;
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly builtAt?: string | undefined;
  readonly rowCount?: number | undefined;
  readonly columns: readonly ColumnView[];
  readonly tests: readonly TestView[];
  readonly sourceSql?: string | undefined;
  readonly compiledSql?: string | undefined;
  readonly sample?: Rows | undefined;
  readonly problems: readonly string[];
}

export interface ProblemView {
  readonly id: string;
  readonly name: string;
  readonly message: string;
  readonly since: string;
  readonly attempts: number;
  readonly retryAt?: string | undefined;
}

export interface ScheduleView {
  readonly name: string;
  readonly selects: string;
  readonly everySeconds: number;
  readonly nextAt: string;
  readonly lastAt?: string | undefined;
  readonly lastSuccessAt?: string | undefined;
}

/** What the running server knows without asking the warehouse. */
export interface StateView {
  /** Changes whenever the pages may have. */
  readonly revision: string;
  readonly health: 'starting' | 'ok' | 'degraded' | 'down';
  readonly running?: { readonly done: number; readonly total: number } | undefined;
  readonly lastRunAt?: string | undefined;
  readonly schedules: readonly ScheduleView[];
  readonly problems: readonly ProblemView[];
}

export interface SourceView {
  readonly id: string;
  readonly name: string;
  readonly rows?: number | undefined;
  readonly rowsLastHour?: number | undefined;
  readonly rejects?: number | undefined;
  readonly lastLoad?: { readonly at: string; readonly records: number; readonly seconds: number } | undefined;
  readonly newest?: string | undefined;
  /** Absent for a source with no limit. */
  readonly freshness?: 'pass' | 'warn' | 'error' | 'runtime error' | undefined;
  readonly lag?: number | undefined;
  readonly problem?: string | undefined;
}

export interface RunSummary {
  readonly id: string;
  readonly command: string;
  readonly status: string;
  readonly startedAt: string;
  readonly seconds: number;
  readonly built: number;
  readonly passed: number;
  readonly failed: number;
}

export interface ResultView {
  readonly id: string;
  readonly name: string;
  readonly status: string;
  readonly summary: string;
  readonly detail?: string | undefined;
  readonly startedAt: string;
  readonly seconds: number;
}

export interface RejectsView {
  readonly counts: readonly { readonly source: string; readonly total: number }[];
  readonly latest: Rows;
}

/** A static site's answers, by the path that the server would have been asked for. */
export interface Snapshot {
  readonly generatedAt: string;
  readonly answers: Readonly<Record<string, unknown>>;
}
