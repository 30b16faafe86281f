import { EtlError } from '../../core/errors.ts';
import type { RawSource } from '../raw-source.ts';
import { LocalStore } from './local-store.ts';
import type { FileEntry, FileStore } from './store.ts';

export interface SourceFiles {
  readonly store: FileStore;
  readonly files: readonly FileEntry[];
  /** Those that are new, or may differ from what was read. */
  readonly changed: readonly FileEntry[];
  readonly errors: readonly EtlError[];
}

export async function listFiles(source: RawSource): Promise<SourceFiles> {
  const store = new LocalStore(source.context.target.dataDir);
  const { files, failures } = await store.list(source.spec.files ?? []);
  return {
    store,
    files,
    changed: files.filter(({ path, stamp }) => source.stamps.get(path) !== stamp),
    errors: failures.map(({ path, reason }) => new EtlError(`cannot read ${path}: ${reason}`, { at: source.node.at })),
  };
}
