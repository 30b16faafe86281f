import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { duckdbDialect } from '../../adapters/duckdb/dialect.ts';
import { EtlError, messageOf } from '../../core/errors.ts';
import { digest } from '../../core/hash.ts';
import type { Target } from '../../project/target.ts';

// A spool file has a line for each record, with fields that need no quotes, so that DuckDB reads it at full speed:
// its number, origin, position, timestamp, key, problem, whether the text is in base64, and the text.
const SEPARATOR = '\x1f';
const NULL = '\x1e';
const NEWLINE = 0x0a;
const BUFFER_BYTES = 1 << 20;

export interface SpoolRecord {
  readonly origin: string;
  readonly position: number;
  /** Milliseconds since 1970. */
  readonly timestamp?: number | undefined;
  readonly key?: Buffer | undefined;
  readonly value: Buffer;
  /** Why the record must be rejected unread. */
  readonly problem?: string | undefined;
}

/** `line` is UTF-8 with no control character but tabs. */
function kindOf(bytes: Buffer): 'line' | 'text' | 'binary' {
  let hasControl = false;
  let bits = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    bits |= byte;
    if (byte < 0x20 && byte !== 0x09) hasControl = true;
  }
  if (bits >= 0x80 && !isUtf8(bytes)) return 'binary';
  return hasControl ? 'text' : 'line';
}

function keyText(key: Buffer | undefined): string {
  if (key === undefined) return NULL;
  return kindOf(key) === 'line' ? key.toString() : `0x${key.toString('hex')}`;
}

function onDisk<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new EtlError(`cannot write the spool ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Writes are synchronous, which is what holds a fast sender back. */
export class SpoolWriter {
  readonly path: string;
  records = 0;
  bytes = 0;
  /** The length of the longest line. */
  longest = 0;
  readonly #file: number;
  readonly #buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  #used = 0;

  constructor(path: string) {
    this.path = path;
    this.#file = onDisk(path, () => openSync(path, 'wx', 0o600));
  }

  add(record: SpoolRecord): void {
    const kind = kindOf(record.value);
    const problem = record.problem ?? (kind === 'binary' ? 'not UTF-8 text; its bytes are kept in base64' : NULL);
    const value = kind === 'line' ? record.value : Buffer.from(record.value.toString('base64'));
    const place = `${this.records + 1}${SEPARATOR}${record.origin}${SEPARATOR}${record.position}${SEPARATOR}${record.timestamp ?? NULL}${SEPARATOR}`;
    const head = `${place}${keyText(record.key)}${SEPARATOR}${problem}${SEPARATOR}${kind === 'text' ? 1 : 0}${SEPARATOR}`;

    const mostBytes = 3 * head.length + value.length + 1;
    if (this.#used + mostBytes > BUFFER_BYTES) this.flush();
    const isHuge = mostBytes > BUFFER_BYTES;
    const buffer = isHuge ? Buffer.allocUnsafe(mostBytes) : this.#buffer;
    let end = this.#used + buffer.write(head, this.#used);
    buffer.set(value, end);
    end += value.length;
    buffer[end++] = NEWLINE;

    this.records++;
    this.bytes += end - this.#used;
    this.longest = Math.max(this.longest, end - this.#used);
    if (isHuge) this.#write(buffer.subarray(0, end));
    else this.#used = end;
  }

  flush(): void {
    const filled = this.#buffer.subarray(0, this.#used);
    this.#used = 0;
    this.#write(filled);
  }

  /** `isDurable` waits for the disk, for records that cannot be read again. */
  close({ isDurable }: { readonly isDurable: boolean }): void {
    try {
      this.flush();
      if (isDurable) onDisk(this.path, () => fsyncSync(this.#file));
    } finally {
      closeSync(this.#file);
    }
  }

  #write(bytes: Buffer): void {
    onDisk(this.path, () => writeFileSync(this.#file, bytes));
  }
}

/** DuckDB takes every path for a pattern. This is the one that matches only `path`. */
export function literalPath(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

/** The query that `FeedSink.load` takes, over one spool file. `before` is added to its numbers and positions. */
export function spoolSql(
  file: { readonly path: string; readonly longest: number },
  before = { records: 0, position: 0 },
): string {
  const { literal } = duckdbDialect;
  const lineBytes = Math.max(BUFFER_BYTES, file.longest + 1024);
  return `select nth + ${before.records} as nth, origin, position + ${before.position} as position,
      epoch_ms(milliseconds) as broker_timestamp, key, problem,
      case when is_encoded then decode(from_base64(body)) else body end as text
    from read_csv(${literal(literalPath(file.path))}, auto_detect = false, header = false, hive_partitioning = false,
      delim = '${SEPARATOR}', nullstr = '${NULL}', quote = '', escape = '', new_line = '\\n',
      max_line_size = ${lineBytes}, buffer_size = ${4 * lineBytes},
      columns = {nth: 'bigint', origin: 'varchar', position: 'bigint', milliseconds: 'bigint', key: 'varchar', problem: 'varchar',
        is_encoded: 'boolean', body: 'varchar'})`;
}

/** Each warehouse has its own spools, so that what was received for one is never loaded into another. */
export function spoolFolder(root: string, target: Target, name: string): string {
  const place =
    target.type === 'duckdb'
      ? relative(root, target.path)
      : (target.type === 'mysql' && target.server.socket) || `${target.server.host}:${target.server.port}`;
  const spools = join(root, '.etl', 'spool');
  const folder = join(spools, `${name.replace(/[^\w.-]/g, '_')}-${digest([place, target.schema, name], 12)}`);
  return onDisk(folder, () => {
    mkdirSync(folder, { recursive: true });
    if (!existsSync(join(spools, '.gitignore'))) writeFileSync(join(spools, '.gitignore'), '*\n');
    return folder;
  });
}
