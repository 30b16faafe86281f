import { posix } from 'node:path';
import type { RemoteLocation, WebHdfsSettings } from './location.ts';
import { inParallel } from './parallel.ts';
import { resuming, retrying, unlessMissing } from './retry.ts';
import {
  type Content,
  isFault,
  joinPath,
  type ListOptions,
  type Storage,
  StorageError,
  type StoredFile,
  unfinishedName,
} from './storage.ts';
import { type Call, HadoopError, WebHdfsClient } from './webhdfs-client.ts';

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
  readonly length: number;
  readonly modificationTime: number;
  readonly fileId?: number;
}

interface Page {
  readonly partialListing: { readonly FileStatuses: { readonly FileStatus: readonly FileStatus[] } };
  readonly remainingEntries: number;
}

const stampOf = ({ fileId, modificationTime }: FileStatus): string => `${fileId}-${modificationTime}`;

class WebHdfsStorage implements Storage {
  readonly url: string;
  readonly isLocal = false;
  readonly #client: WebHdfsClient;
  readonly #root: string;

  constructor(client: WebHdfsClient, root: string) {
    this.url = joinPath(client.url, root);
    this.#client = client;
    this.#root = root;
  }

  at(folder: string): Storage {
    return new WebHdfsStorage(this.#client, joinPath(this.#root, folder));
  }

  #call(method: Call['method'], action: string, path: string, parameters: Call['parameters']): Call {
    return { method, action, parameters, path: joinPath(this.#root, path) };
  }

  #send(call: Call): Promise<Buffer> {
    return retrying(this.#client.signal, () => this.#client.send(call));
  }

  async #ask<T>(call: Call, member: string): Promise<T> {
    const text = (await this.#send(call)).toString();
    const answer = text.startsWith('{') ? JSON.parse(text)[member] : undefined;
    if (answer) return answer;
    throw new StorageError(`cannot ${call.action} ${this.url}: the server's answer is not WebHDFS`, 'refusal');
  }

  async #entries(folder: string, after: string): Promise<FileStatus[]> {
    const entries = new Map<string, FileStatus>();
    for (let last = after; ; ) {
      // The server ignores the documented spelling, `startAfter`.
      const call = this.#call('GET', 'list', folder, { op: 'LISTSTATUS_BATCH', ...(last && { startafter: last }) });
      const page = await unlessMissing(this.#ask<Page>(call, 'DirectoryListing'));
      const known = entries.size;
      for (const entry of page?.partialListing.FileStatuses.FileStatus ?? []) {
        last = entry.pathSuffix;
        if (last > after) entries.set(last, entry);
      }
      if (!page?.remainingEntries) return [...entries.values()];
      if (entries.size === known) {
        throw new StorageError(`cannot list ${joinPath(this.url, folder)}: the server repeats a page`, 'refusal');
      }
    }
  }

  async list(folder: string, { isDeep, after = '', prefix = '' }: ListOptions = {}): Promise<StoredFile[]> {
    const files: StoredFile[] = [];
    for (let level = [folder], depth = 0; level.length > 0; depth++) {
      const listed = await inParallel(level, (each) => this.#entries(each, depth === 0 ? after : ''));
      const found = level.flatMap((parent, index) =>
        (listed[index] ?? [])
          .filter(({ pathSuffix }) => depth > 0 || pathSuffix.startsWith(prefix))
          .map((entry) => ({ entry, path: joinPath(parent, entry.pathSuffix) })),
      );
      for (const { entry, path } of found.filter(({ entry }) => entry.type === 'FILE')) {
        files.push({ path, size: entry.length, modifiedAt: entry.modificationTime, stamp: stampOf(entry) });
      }
      level = isDeep ? found.filter(({ entry }) => entry.type === 'DIRECTORY').map(({ path }) => path) : [];
    }
    return files;
  }

  read(path: string): Promise<Buffer | undefined> {
    return unlessMissing(this.#send(this.#call('GET', 'read', path, { op: 'OPEN' })));
  }

  async *stream({ path, size, stamp }: Pick<StoredFile, 'path' | 'size'> & Partial<StoredFile>): AsyncIterable<Buffer> {
    const url = joinPath(this.url, path);
    yield* resuming(this.#client.signal, { url, size }, (offset) =>
      this.#client.stream(
        this.#call('GET', 'read', path, { op: 'OPEN', offset: `${offset}`, length: `${size - offset}` }),
      ),
    );
    if (!stamp) return;
    // HDFS files can only grow, so the bytes are those that were listed as long as it is the same file.
    const now = await this.#ask<FileStatus>(this.#call('GET', 'read', path, { op: 'GETFILESTATUS' }), 'FileStatus');
    if (!stamp.startsWith(`${now.fileId}-`))
      throw new StorageError(`${url} changed while it was being read`, 'refusal');
  }

  /** A file is visible while it is being written, so it gets its name afterwards. */
  #write(path: string, content: Content, renameoptions: 'NONE' | 'OVERWRITE', onAttempt?: () => void): Promise<void> {
    const client = this.#client;
    return retrying(client.signal, async () => {
      onAttempt?.();
      const unfinished = posix.join(posix.dirname(path), unfinishedName());
      const destination = `/${joinPath(this.#root, path)}`;
      try {
        await client.send({ ...this.#call('PUT', 'write', unfinished, { op: 'CREATE', overwrite: 'false' }), content });
        // Without `renameoptions`, a name that is taken gives a quiet `false`, or a move into a folder.
        await client.send(this.#call('PUT', 'write', unfinished, { op: 'RENAME', destination, renameoptions }));
      } catch (error) {
        if (isFault(error, 'refusal')) await this.remove(unfinished).catch(() => undefined);
        throw error;
      }
    });
  }

  put(path: string, content: Content): Promise<void> {
    return this.#write(path, content, 'OVERWRITE');
  }

  async create(path: string, bytes: Buffer): Promise<boolean> {
    let attempts = 0;
    try {
      await this.#write(path, bytes, 'NONE', () => attempts++);
      return true;
    } catch (error) {
      if (!(error instanceof HadoopError && error.exception === 'FileAlreadyExistsException')) throw error;
      // An attempt whose answer was lost may have written it.
      return attempts > 1 && !!(await this.read(path))?.equals(bytes);
    }
  }

  async remove(path: string): Promise<void> {
    await this.#send(this.#call('DELETE', 'delete', path, { op: 'DELETE' }));
    // An empty partition's folder goes too. This is refused for one that holds anything.
    for (let folder = posix.dirname(path); folder !== '.'; folder = posix.dirname(folder)) {
      const call = this.#call('DELETE', 'delete', folder, { op: 'DELETE', recursive: 'false' });
      if (!(await this.#client.send(call).catch(() => undefined))) break;
    }
  }

  close(): void {
    this.#client.close();
  }
}

export function openWebHdfs(location: RemoteLocation, settings: WebHdfsSettings, signal?: AbortSignal): Storage {
  return new WebHdfsStorage(new WebHdfsClient(location, settings, signal), location.path);
}
