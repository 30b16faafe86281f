import type { Measured } from './process.ts';

/** One comparison: a whole process against another. */
export interface Figure {
  readonly name: string;
  /** Each round, in the order they ran. */
  readonly ours: readonly Measured[];
  readonly baseline: readonly Measured[];
  readonly baselineName: string;
  /** The most that the median of `ours / baseline` may be. */
  readonly target?: number | undefined;
  /** The most memory that our process may take. */
  readonly mostMegabytes?: number | undefined;
}

export const PEERS = ['dbt-rust', 'dbt', 'sqlmesh', 'dataform', 'dlt'] as const;
export type PeerName = (typeof PEERS)[number];

export interface Bench {
  /** An empty folder, removed afterwards. */
  readonly folder: string;
  readonly rounds: number;
  /** The rounds of a process that takes half a minute or more. */
  readonly slowRounds: number;
  /** The other tools to compare with. */
  readonly peers: ReadonlySet<PeerName>;
  /** A case's full size, or a smaller one under `--scale` and `--smoke`. */
  size(full: number, least?: number): number;
  /** A variable of the started services, such as `ETL_TEST_MARIADB_URL`. It throws when that one is not running. */
  service(name: string): string;
}

/** It gives each figure as soon as it is known, and throws if what it measured did not make the right tables. */
export interface Case {
  readonly name: string;
  run(bench: Bench): AsyncIterable<Figure>;
}
