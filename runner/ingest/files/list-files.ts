import { isAbsolute } from 'node:path';
import { EtlError } from '../../core/errors.ts';
import { isRemote } from '../../storage/location.ts';
import type { RawSource } from '../raw-source.ts';
import { LocalStore } from './local-store.ts';
import type { FileEntry, FileStore } from './store.ts';

export interface SourceFiles {
  readonly store: Omit<FileStore, 'list'>;
  readonly files: readonly FileEntry[];
  /** Those that are new, or may differ from what was read. */
  readonly changed: readonly FileEntry[];
  readonly errors: readonly EtlError[];
}

/** Lists a source's files, and keeps the connections to remote ones for the length of `work`. */
export async function withFiles<T>(source: RawSource, work: (listing: SourceFiles) => Promise<T> | T): Promise<T> {
  const { target, signal } = source.context;
  const globs = source.spec.files ?? [];
  const isFar = (glob: string): boolean => {
    const place = glob.replace(/^!/, '');
    return isRemote(place) || (isRemote(target.dataDir) && !isAbsolute(place));
  };
  const local = new LocalStore(target.dataDir);
  const remote = globs.some(isFar)
    ? new (await import('./remote-store.ts')).RemoteStore(target.dataDir, target.storage, signal)
    : undefined;
  try {
    const near = await local.list(globs.filter((glob) => !isFar(glob)));
    const far = (await remote?.list(globs.filter(isFar))) ?? { files: [], failures: [] };
    const files = near.files.concat(far.files);
    const changed = files.filter(({ path, stamp }) => source.stamps.get(path) !== stamp);
    remote?.expect(changed);
    const store: SourceFiles['store'] = {
      read: (file) => (remote?.has(file) ? remote : local).read(file),
      localPath: (file) => (remote?.has(file) ? undefined : local.localPath(file)),
    };
    const errors = [
      ...near.failures.map(({ path, reason }) => `cannot read ${path}: ${reason}`),
      ...far.failures.map(({ reason }) => reason),
    ].map((message) => new EtlError(message, { at: source.node.at }));
    return await work({ store: remote ? store : local, files, changed, errors });
  } finally {
    remote?.close();
  }
}
