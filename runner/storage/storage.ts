import { EtlError } from '../core/errors.ts';

export interface StoredFile {
  /** Relative to the storage's root, with forward slashes. */
  readonly path: string;
  readonly size: number;
  readonly modifiedAt: number;
  /** Differs whenever the content may have changed. */
  readonly stamp: string;
}

export interface ListOptions {
  /** Also list the folders under it. */
  readonly isDeep?: boolean;
  /** Only names that sort after this one. It is for a listing that is not deep. */
  readonly after?: string | undefined;
  /** Only entries of the folder itself whose names start with this, and what is under them. */
  readonly prefix?: string | undefined;
}

/** Bytes, or the path of a local file that holds them. */
export type Content = Buffer | string;

/** Files under one root. A reader sees each file whole or not at all. Calls retry passing faults. */
export interface Storage {
  /** The root: an absolute folder, or a URL without a user. */
  readonly url: string;
  readonly isLocal: boolean;
  /** The same storage, rooted at one of its folders. */
  at(folder: string): Storage;
  /** In no order. A folder that does not exist is empty. */
  list(folder: string, options?: ListOptions): Promise<StoredFile[]>;
  /** Undefined if there is no such file. */
  read(path: string): Promise<Buffer | undefined>;
  /** The first `size` bytes of a file, in pieces of any size. With a stamp, it refuses a file that was replaced. */
  stream(file: Pick<StoredFile, 'path' | 'size'> & Partial<StoredFile>): AsyncIterable<Buffer>;
  /** Writes or replaces a file. */
  put(path: string, content: Content): Promise<void>;
  /** Writes a file unless it exists. Of several writers, exactly one gets true, provided that their bytes differ. */
  create(path: string, bytes: Buffer): Promise<boolean>;
  /** Does nothing if there is no such file. */
  remove(path: string): Promise<void>;
  /** Ends the connections, which those made by `at` share. */
  close(): void;
}

/**
 * `outage`: the same call may work later. `shut out`: the address, the keys or the rights are wrong.
 * `missing`: there is no such file. `refusal`: anything else, which is likely to concern this file alone.
 */
export type StorageFault = 'outage' | 'shut out' | 'missing' | 'refusal';

export class StorageError extends EtlError {
  readonly fault: StorageFault;

  constructor(message: string, fault: StorageFault, notes: readonly string[] = []) {
    super(message, { notes });
    this.fault = fault;
  }
}

export function isFault(error: unknown, fault: StorageFault): error is StorageError {
  return error instanceof StorageError && error.fault === fault;
}

export function joinPath(...parts: readonly string[]): string {
  return parts.filter((part) => part !== '').join('/');
}

/** Where a file is written before it takes its name. Readers of lakes skip names that start with a dot. */
export function unfinishedName(): string {
  return `.etl-${crypto.randomUUID()}.tmp`;
}

export function isUnfinished(path: string): boolean {
  return /(^|\/)\.etl-[\da-f-]{36}\.tmp$/.test(path);
}
