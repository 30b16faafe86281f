import { type Location, UsageError } from '../core/errors.ts';

export interface Warning {
  readonly message: string;
  readonly at?: Location;
}

/** Collects what is wrong with a project but need not stop it. */
export class Findings {
  readonly warnings: Warning[];
  /** True for a project with an etl.yml. One written for dbt must run with whatever dbt lets pass. */
  readonly isStrict: boolean;

  constructor(isStrict: boolean, warnings: Warning[] = []) {
    this.isStrict = isStrict;
    this.warnings = warnings;
  }

  warn(message: string, at: Location): void {
    this.warnings.push({ message, at });
  }

  /** A likely mistake that dbt lets pass. */
  doubt(message: string, at: Location): void {
    if (this.isStrict) throw new UsageError(message, { at });
    this.warn(message, at);
  }
}
