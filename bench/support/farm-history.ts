import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { farmReadings } from '../../sources/simulator/pipelines/farm.ts';
import { DAY, DEFAULT_SCENARIO, type Scenario } from '../../sources/simulator/scenario.ts';
import { linkFarmFiles } from './farm-files.ts';

const LATE_DAYS = 10;
const LATE_SHARE = 0.02;

/** Farm readings on disk, to which more can arrive. */
export class FarmHistory {
  readonly dataDir: string;
  readonly #scenario: Scenario;
  #arrivals = 0;

  constructor(dataDir: string, rows: number, days: number) {
    this.dataDir = dataDir;
    this.#scenario = { ...DEFAULT_SCENARIO, rows, days };
    linkFarmFiles(join(dataDir, 'farm'), { format: 'jsonl', rows, days });
  }

  /** Adds a file of readings: a new day's, and 2% that are late by ten different amounts, up to the whole history. */
  arrive(rows: number): void {
    const round = ++this.#arrivals;
    const { start, days } = this.#scenario;
    const readingsOn = (day: number, count: number): string[] =>
      [
        ...farmReadings.arrivals({
          ...this.#scenario,
          seed: 1000 + round,
          start: start + day * DAY,
          days: 1,
          rows: count,
        }),
      ].map(({ record }) => JSON.stringify(record));
    const lateEach = Math.ceil((rows * LATE_SHARE) / LATE_DAYS);
    const late = Array.from({ length: LATE_DAYS }, (_, index) =>
      readingsOn((Math.floor((index * days) / LATE_DAYS) + round) % days, lateEach),
    );
    const lines = [...readingsOn(days + round - 1, rows - lateEach * LATE_DAYS), ...late.flat()];
    writeFileSync(join(this.dataDir, 'farm', `update-${round}.jsonl`), `${lines.join('\n')}\n`);
  }
}
