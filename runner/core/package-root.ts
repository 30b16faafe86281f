import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** The folder of the installed package, whether this code runs from source or from the bundle. */
export const packageRoot: string = findRoot(dirname(fileURLToPath(import.meta.url)));
