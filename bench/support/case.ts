/** One comparison: a whole process against another. */
export interface Figure {
  readonly name: string;
  /** The seconds of each round, in the order they ran. */
  readonly ours: readonly number[];
  readonly baseline: readonly number[];
  readonly baselineName: string;
  /** The most that the median of `ours / baseline` may be. */
  readonly target: number;
  readonly peakMegabytes: number;
}

export interface Bench {
  /** An empty folder, removed afterwards. */
  readonly folder: string;
  readonly rounds: number;
  /** A case's full size, or a tiny one under `--smoke`. */
  size(rows: number): number;
  /** A variable of the started services, such as `ETL_TEST_MARIADB_URL`. It throws when that one is not running. */
  service(name: string): string;
}

/** It throws if what it measured did not give the right tables. */
export interface Case {
  readonly name: string;
  run(bench: Bench): Promise<Figure[]>;
}
