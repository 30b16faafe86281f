import type { Connection } from '../../adapters/adapter.ts';
import type { NodeResult } from '../../core/events.ts';
import type { TestState } from '../../state/records.ts';

export interface TestRun {
  readonly result: NodeResult;
  /** To be recorded once the versions that it ran on are published. Absent when the record stands as it is. */
  readonly state?: TestState | undefined;
  /** Stores the failing rows. It must run before the staged versions are published or dropped. */
  readonly store?: ((connection: Connection) => Promise<void>) | undefined;
}

export const SAMPLE_ROWS = 5;
