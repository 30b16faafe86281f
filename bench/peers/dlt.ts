import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { FARM_TYPES } from '../support/farm-files.ts';
import { remove } from '../support/folders.ts';
import type { Measured } from '../support/process.ts';
import { runPeer } from './install.ts';

/** Loads a file into `raw_farm_readings`, in a DuckDB file or at a SQLAlchemy URL. dlt keeps its state in `folder`. */
export function dlt(folder: string, file: string, destination: string, dataset: string): Measured {
  remove(folder, 'pipelines');
  mkdirSync(folder, { recursive: true });
  const script = fileURLToPath(new URL('dlt-load.py', import.meta.url));
  const command = ['python', '-I', script, file, JSON.stringify(FARM_TYPES), destination, dataset];
  return runPeer('dlt', command, folder, { DLT_DATA_DIR: folder });
}
