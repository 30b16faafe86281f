import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lineOf } from './datasets.ts';
import { DAY, type Dataset, DEFAULT_SCENARIO, isoTime, type Scenario } from './scenario.ts';

/** Without unknown devices, so that a first build has nothing to warn about. */
export const SAMPLE_SCENARIO: Scenario = { ...DEFAULT_SCENARIO, unknownDevices: false };

const BUFFER_CHARACTERS = 1 << 18;

/** Writes a dataset under a data directory, over any files of the same names, and gives the number of records. */
export function writeFiles(dataset: Dataset, scenario: Scenario, dataDir: string): number {
  let count = 0;
  let day: number | undefined;
  let file = '';
  let buffer = '';
  const flush = (): void => {
    if (buffer) appendFileSync(file, buffer);
    buffer = '';
  };

  for (const { at, record } of dataset.arrivals(scenario)) {
    if (Math.floor(at / DAY) !== day) {
      day = Math.floor(at / DAY);
      flush();
      const next = join(dataDir, dataset.path(isoTime(at).slice(0, 10)));
      if (next !== file) {
        file = next;
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, dataset.csvFields ? `${dataset.csvFields.join(',')}\n` : '');
      }
    }
    buffer += `${lineOf(dataset, record)}\n`;
    if (buffer.length > BUFFER_CHARACTERS) flush();
    count++;
  }
  flush();
  return count;
}
