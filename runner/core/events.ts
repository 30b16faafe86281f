import type { Location } from './errors.ts';
import type { Table } from './table.ts';

/** `unchanged`: provably current, so not run. `skipped`: held back by a failure elsewhere, or waiting. */
export type NodeStatus = 'success' | 'unchanged' | 'pass' | 'warn' | 'fail' | 'error' | 'skipped';

export interface NodeResult {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
  readonly at: Location;
  readonly status: NodeStatus;
  /** What happened, in a few words: `table, 1,914 rows`. */
  readonly summary: string;
  /** Why it ran, or why it did not. */
  readonly reason?: string | undefined;
  /** A formatted error, starting with `path:line:`. */
  readonly error?: string | undefined;
  readonly rows?: number | undefined;
  readonly failures?: number | undefined;
  /** Some of a test's failing rows. */
  readonly sample?: Table | undefined;
  /** The relation that holds all of them, when they are stored. */
  readonly storedIn?: string | undefined;
  /** A test's result stands from an earlier run, since nothing that it reads has changed. */
  readonly isRemembered?: boolean | undefined;
  readonly startedAt: number;
  readonly seconds: number;
}

export type RunEvent =
  | { readonly kind: 'run_started'; readonly command: string; readonly target: string; readonly nodes: number }
  | { readonly kind: 'node_started'; readonly id: string; readonly name: string }
  | { readonly kind: 'node_finished'; readonly result: NodeResult }
  | {
      readonly kind: 'message';
      readonly level: 'debug' | 'info' | 'warn';
      readonly text: string;
      readonly at?: Location | undefined;
    }
  | { readonly kind: 'run_finished'; readonly results: readonly NodeResult[]; readonly seconds: number };

export type Listener = (event: RunEvent) => void;
