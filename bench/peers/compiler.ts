import type { Model } from '../support/models.ts';
import type { Measured } from '../support/process.ts';

/** A tool with the generated models written out in its own language. */
export interface Compiler {
  /** Compiles them all, with nothing kept from an earlier run. */
  compile(): Measured;
  /** What the last run made of a model, as DuckDB's SQL over tables in `bench.main`. */
  compiled(model: Model): string | undefined;
}
