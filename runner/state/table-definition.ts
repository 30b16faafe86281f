import type { TableLayout } from '../adapters/adapter.ts';

/** One of the runner's own tables. */
export interface StateTable {
  readonly name: `etl_${string}`;
  /** Types under DuckDB's names. */
  readonly columns: Readonly<Record<string, string>>;
  readonly layout?: TableLayout;
}
