import type { RawSource } from '../raw-source.ts';
import { isDocument } from '../read/format.ts';
import { asFileProblem, type FileProblem } from '../read/problem.ts';
import { type FileRecord, type FileRecords, isOfDelta } from './file-record.ts';
import { type Fingerprint, Fingerprinter } from './fingerprint.ts';
import { foldersOf } from './folders.ts';
import type { SourceFiles } from './list-files.ts';
import type { FileEntry } from './store.ts';

interface Seen {
  readonly file: FileEntry;
  readonly content: Fingerprint;
}

/** What a new or changed path holds. `same` and `grown` cover a renamed file too. */
export type Identified = Seen &
  (
    | { readonly kind: 'same' | 'grown' | 'overwritten'; readonly before: FileRecord }
    | { readonly kind: 'copy'; readonly original: string }
    | { readonly kind: 'new' }
  );

export interface Identification {
  /** In the order of their paths. */
  readonly files: readonly Identified[];
  readonly documents: readonly FileEntry[];
  readonly problems: ReadonlyMap<string, FileProblem>;
}

/** How many files that have left their paths are looked for at the start of each new one. */
const MOST_MOVED = 24;

/** `part-2` sorts before `part-10`, the same in every locale. */
export function inPathOrder<T extends { readonly path: string }>(files: readonly T[]): T[] {
  const keyOf = (path: string): string =>
    `${path.replace(/\d+/g, (digits) => digits.padStart(24, '0')).replaceAll('/', '\x01')}\0${path}`;
  const keyed = files.map((file) => ({ file, key: keyOf(file.path) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ file }) => file);
}

/** Equal bytes under other `name=value` folders are other data. */
export function contentKey(path: string, hash: string): string {
  return path.includes('=') ? hash + JSON.stringify(foldersOf(path)).replace('{}', '') : hash;
}

/** Tells, by content alone, which files are known already: touched, grown, renamed, rotated or copied. */
export async function identifyFiles(
  source: RawSource,
  listing: SourceFiles,
  records: FileRecords,
): Promise<Identification> {
  const stamps = new Map(listing.files.map(({ path, stamp }) => [path, stamp]));
  const known = records.all().filter((record) => !isOfDelta(record));
  const originals = known.filter(({ skipped }) => skipped !== 'copy' && skipped !== 'document');
  const unclaimed = new Set(known.filter(({ path, stamp }) => stamps.get(path) !== stamp));
  const problems = new Map<string, FileProblem>();
  const fingerprinter = new Fingerprinter(listing.store, source.spec);
  const found = new Map<FileEntry, Identified>();
  const isSkipped = ({ path }: FileEntry): boolean => isDocument(path) && source.spec.format === undefined;
  const changed = inPathOrder(listing.changed.filter((file) => !isSkipped(file)));

  const contents = new Map<FileEntry, Fingerprint>();
  const take = async (file: FileEntry, candidates: readonly FileRecord[]): Promise<void> => {
    source.context.signal?.throwIfAborted();
    try {
      contents.set(
        file,
        await fingerprinter.take(
          file,
          candidates.map(({ size }) => size),
        ),
      );
    } catch (error) {
      problems.set(file.path, asFileProblem(error));
    }
  };
  const claim = (file: FileEntry, candidates: readonly FileRecord[]): void => {
    const content = contents.get(file);
    if (!content || found.has(file)) return;
    const hashAt = (size: number): string =>
      size === content.size ? content.hash : (content.prefixes.get(size)?.hash ?? '');
    const [before] = candidates
      .filter(
        (record) =>
          unclaimed.has(record) && contentKey(record.path, record.hash) === contentKey(file.path, hashAt(record.size)),
      )
      .sort((a, b) => b.size - a.size);
    if (!before) return;
    unclaimed.delete(before);
    found.set(file, { kind: before.size === content.size ? 'same' : 'grown', file, content, before });
  };

  // First each file is compared with what its own path held, which leaves the few that have moved.
  const returning = changed.flatMap((file) => {
    const own = records.at(file.path);
    return own ? [{ file, own }] : [];
  });
  for (const { file, own } of returning) {
    await take(file, [own]);
    claim(file, [own]);
  }
  const isOverwritten = (record: FileRecord): number => Number(record.stamp !== '' && stamps.has(record.path));
  const moved = originals
    .filter((record) => unclaimed.has(record) && record.positions > 0)
    .sort((a, b) => isOverwritten(b) - isOverwritten(a) || b.loadId - a.loadId)
    .filter((record, index) => index < MOST_MOVED || (isOverwritten(record) && index < MOST_MOVED * 20));
  for (const file of changed.filter((file) => !found.has(file) && !problems.has(file.path))) {
    const others = moved.filter((record) => record !== records.at(file.path));
    if (others.length > 0 || !contents.has(file)) await take(file, others);
  }

  const byContent = new Map(originals.map((record) => [contentKey(record.path, record.hash), record]));
  const holders = new Map(
    originals.flatMap(({ path, hash, earlier = [] }) =>
      [...earlier, hash].map((hash) => [contentKey(path, hash), path] as const),
    ),
  );
  for (const [file, { hash }] of contents) {
    const equal = byContent.get(contentKey(file.path, hash));
    if (equal) claim(file, [equal]);
  }
  for (const [file, { hash }] of contents) if (!holders.has(contentKey(file.path, hash))) claim(file, moved);
  for (const { file, content, kind } of found.values()) {
    if (kind === 'grown') holders.set(contentKey(file.path, content.hash), file.path);
  }

  const files = changed.flatMap((file): Identified[] => {
    const content = contents.get(file);
    const claimed = found.get(file);
    if (claimed || !content || problems.has(file.path)) return claimed ? [claimed] : [];
    const key = contentKey(file.path, content.hash);
    const own = records.at(file.path);
    const before = own && unclaimed.has(own) && own.ranges.length > 0 ? own : undefined;
    const original = holders.get(key);
    if (original !== undefined && !before?.earlier?.includes(content.hash))
      return [{ kind: 'copy', file, content, original }];
    holders.set(key, file.path);
    return [before ? { kind: 'overwritten', file, content, before } : { kind: 'new', file, content }];
  });
  return { files, documents: listing.changed.filter(isSkipped), problems };
}
