import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../core/errors.ts';
import { FolderStorage } from './folder.ts';
import { parseRemote, problemWithUrl, type StorageSettings } from './location.ts';
import type { Storage, StoredFile } from './storage.ts';

/** `location` is a URL or an absolute folder. This loads only the client that it needs, and sends nothing. */
export async function openStorage(location: string, settings: StorageSettings, signal?: AbortSignal): Promise<Storage> {
  const problem = problemWithUrl(location);
  if (problem) throw new UsageError(`${location} ${problem}`);
  const remote = parseRemote(location);
  if (!remote) return new FolderStorage(location);
  return remote.scheme.startsWith('s3')
    ? (await import('./s3.ts')).openS3(remote, settings.s3 ?? {}, signal)
    : (await import('./webhdfs.ts')).openWebHdfs(remote, settings.webhdfs ?? {}, signal);
}

export async function withStorage<T>(
  location: string,
  settings: StorageSettings,
  signal: AbortSignal | undefined,
  work: (storage: Storage) => Promise<T>,
): Promise<T> {
  const storage = await openStorage(location, settings, signal);
  try {
    return await work(storage);
  } finally {
    storage.close();
  }
}

/** A path on this machine with a file's content: its own, or that of a copy. */
export async function localCopy(
  storage: Storage,
  file: Pick<StoredFile, 'path' | 'size'>,
  newPath: () => string,
): Promise<string> {
  const own = join(storage.url, file.path);
  // DuckDB would take these characters for a pattern.
  if (storage.isLocal && !/[*?[]/.test(own)) return own;
  const path = newPath();
  await pipeline(storage.stream({ path: file.path, size: file.size }), createWriteStream(path));
  return path;
}
