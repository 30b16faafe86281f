import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '../../core/package-root.ts';
import type { Reply } from './server.ts';

export const BUNDLED_ASSETS = join(packageRoot, 'dist', 'web');
export const SNAPSHOT_FILE = 'snapshot.js';

/** The only files that are ever served. */
export const ASSET_TYPES: Readonly<Record<string, string>> = {
  'index.html': 'text/html',
  'app.js': 'text/javascript',
  'app.css': 'text/css',
  'icon.svg': 'image/svg+xml',
  'licenses.txt': 'text/plain',
  [SNAPSHOT_FILE]: 'text/javascript',
};

export async function assetIn(folder: string, pathname: string): Promise<Reply | undefined> {
  const name = pathname === '/' ? 'index.html' : pathname.slice(1);
  const type = Object.hasOwn(ASSET_TYPES, name) ? ASSET_TYPES[name] : undefined;
  return type === undefined ? undefined : { type, body: await readFile(join(folder, name), 'utf8') };
}
