import type { RelationKind, RelationName } from '../core/relation.ts';
import type { Column, Table } from '../core/table.ts';

/** For each table under something, through any views: its version. For each of those views: its fingerprint. */
export type InputVersions = Readonly<Record<string, number | string>>;

export interface ViewDefinition {
  readonly sql: string;
  readonly reads: readonly RelationName[];
  /** Each output row comes from one input row, so the view of the changes is the change of the view. */
  readonly isRowWise: boolean;
}

/** What is known of a published table or view. */
export interface RelationState {
  readonly nodeId: string;
  readonly kind: RelationKind;
  /** Grows whenever the content changes. A raw table's is its last load id. */
  readonly version: number;
  /** The change log holds every change made after this version. */
  readonly logSince: number;
  /** The last version that put rows in the change log, while any are there. */
  readonly loggedUpTo?: number | undefined;
  /** A raw table: added rows are told by `_load_id`, and only removed rows are logged. */
  readonly isRaw?: boolean;
  readonly columns: readonly Column[];
  /** A digest of the SQL and config that built it. Without one it is never current. */
  readonly fingerprint?: string | undefined;
  readonly inputs?: InputVersions;
  /** A digest of its inputs' columns. */
  readonly inputShapes?: string;
  /** Why its content may differ with the same SQL and inputs. */
  readonly untracked?: string | undefined;
  readonly view?: ViewDefinition | undefined;
  /** A digest of the settings that its keys and indexes come from. */
  readonly layout?: string;
  /** Set anew each time that a hook or a macro writes to it behind the change log's back. */
  readonly editMark?: string | undefined;
  /** The start of the run that built it, in ISO 8601: the clock that its template saw. */
  readonly builtAt: string;
  readonly runId?: string;
  readonly usedClock?: boolean;
  /** Built with `--empty`. */
  readonly isEmptyBuild?: boolean;
}

/** The last result of a test. */
export interface TestState {
  readonly status: 'pass' | 'warn' | 'fail' | 'error';
  readonly failures: number;
  /** Without one the result cannot stand for a later run. */
  readonly fingerprint?: string | undefined;
  readonly inputs: InputVersions;
  readonly sample?: Table | undefined;
  readonly ranAt: string;
}

/** What the lake is known to hold of a relation. */
export interface LakeState {
  /** Digests of the settings and of the columns that it was written with. */
  readonly settings?: string;
  readonly shape?: string;
  readonly inputs?: InputVersions;
  readonly lastLoad?: number | undefined;
  /** Names the lake table's last commit. */
  readonly token?: string | undefined;
  /** For a source: the latest restore points that this warehouse wrote or was restored from. */
  readonly restorePoints?: readonly number[] | undefined;
  /** The catalog could not be told of the last commit. */
  readonly isUnregistered?: boolean | undefined;
}
