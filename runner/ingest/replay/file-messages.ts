import { createReadStream, statSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { duckdbDialect } from '../../adapters/duckdb/dialect.ts';
import { EtlError, messageOf, UsageError } from '../../core/errors.ts';
import { didYouMean } from '../../core/suggest.ts';
import { type Chunks, peek, unpacked } from '../read/bytes.ts';
import { type CsvDialect, detectCsv } from '../read/csv-dialect.ts';
import { findQuotedLines, readRecord } from '../read/csv-quotes.ts';
import { asUtf8 } from '../read/encoding.ts';
import { formatOf, refuseBinary } from '../read/format.ts';
import { isJsonLines, recordLines } from '../read/json-document.ts';
import { limitOf } from '../read/limits.ts';
import { LF, lineBlocks } from '../read/lines.ts';
import { FileProblem } from '../read/problem.ts';
import { literalPath } from '../stream/spool.ts';
import type { Outgoing } from './outlet.ts';

type Records = AsyncGenerator<Buffer>;

const SAMPLE_BYTES = 1 << 16;

async function* linesOf(blocks: Chunks): Records {
  for await (const block of blocks) {
    for (let start = 0, end = 0; start < block.length; start = end + 1) {
      end = block.indexOf(LF, start);
      if (end === -1) end = block.length;
      if (end > start) yield block.subarray(start, end);
    }
  }
}

function dialectOf(start: string): CsvDialect | undefined {
  const expected = { fields: [], names: new Set<string>() };
  try {
    return detectCsv(start, {}, expected);
  } catch {
    // The first line is a record. A load would ask about that; a replay can hand the lines on as they are.
    return detectCsv(start, { header: false }, expected);
  }
}

/** Text is handled as Latin-1, which hands every byte on as it was. */
async function* csvRecords(blocks: Chunks, asJson: boolean): Records {
  const { head, all } = await peek(blocks, (bytes) => bytes.length >= SAMPLE_BYTES);
  const dialect = dialectOf(head.toString());
  if (!dialect) return;
  const { layout } = dialect;
  const names = layout.fields.map((name) => Buffer.from(name).toString('latin1'));
  let skip = dialect.headLines;
  let text = '';

  function* take(end: number): Generator<Buffer> {
    let start = 0;
    for (; skip > 0 && start < end; skip--) start = text.indexOf('\n', start) + 1 || end;
    while (start < end) {
      const [cells, next] = readRecord(text, start, layout);
      const line = text.slice(start, next - 1);
      start = next;
      if (line === '') continue;
      // A record of several lines cannot travel as CSV. One that does not fit the header is for the reader to reject.
      const isObject = layout.header !== undefined && cells.length === names.length && (asJson || line.includes('\n'));
      const members = names.map((name, index) => [name, cells[index] || null]);
      yield Buffer.from(isObject ? JSON.stringify(Object.fromEntries(members)) : line, 'latin1');
    }
    text = text.slice(start);
  }

  for await (const block of all) {
    text += block.toString('latin1');
    yield* take(findQuotedLines(text, layout, false).openAt ?? text.length);
  }
  yield* take(text.length);
}

async function* parquetRecords(path: string): Records {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    await connection.run("set timezone = 'UTC'");
    const table = `read_parquet(${duckdbDialect.literal(literalPath(path))}, hive_partitioning = false)`;
    let left = Number((await connection.runAndReadAll(`select count(*) from ${table}`)).getRows()[0]?.[0]);
    for await (const chunk of await connection.stream(`select to_json(etl_row) from ${table} as etl_row`)) {
      left -= chunk.rowCount;
      for (const text of chunk.getColumnValues(0)) yield Buffer.from(String(text));
    }
    // A stream from DuckDB ends quietly on an error.
    if (left > 0) throw new Error(`its last ${left} rows cannot be read`);
  } catch (error) {
    throw new FileProblem(`this Parquet file is damaged: ${messageOf(error).split('\n')[0]}`);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

async function* recordsOf(path: string, asJson: boolean): Records {
  const isEnough = (head: Buffer): boolean => head.length >= 512;
  const stored = await peek(createReadStream(path), isEnough);
  // Nothing is kept, so a file may unpack to any size.
  const bytes = await peek(unpacked(stored.head, stored.all, Infinity, {}), isEnough);
  const format = formatOf(path, bytes.head, undefined);
  if (format === 'xlsx') throw new FileProblem('a workbook cannot be replayed', 'Save the sheet as CSV.');
  if (format === 'parquet') return yield* parquetRecords(path);

  const { head, all } = await peek(
    asUtf8(bytes.all, undefined, () => {}),
    isEnough,
  );
  const start = head.toString('utf8', 0, 4096);
  refuseBinary(start);
  const lines = (): Chunks => lineBlocks(all, limitOf({}, 'line_bytes'), () => 1);
  if (format === undefined ? !/^\s*[{[]/.test(start) : format === 'csv') return yield* csvRecords(lines(), asJson);
  yield* linesOf(isJsonLines(start) ? lines() : recordLines(all, undefined, {}));
}

function membersOf(record: Buffer): Record<string, unknown> | undefined {
  try {
    return JSON.parse(record.toString()) ?? undefined;
  } catch {
    return undefined;
  }
}

export interface ReplayedFile {
  readonly path: string;
  /** As the user wrote it. */
  readonly label: string;
  /** Whether CSV records become JSON objects. */
  readonly asJson: boolean;
  /** The field that gives each message its key. */
  readonly key: string | undefined;
}

/** A file's records as messages, in bounded memory. */
export async function* fileMessages({ path, label, asJson, key }: ReplayedFile): AsyncGenerator<Outgoing> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || found.isDirectory())
    throw new UsageError(found ? `${label} is a folder; name one file` : `there is no file ${label}`);
  let isFirst = true;
  try {
    for await (const value of recordsOf(path, asJson)) {
      const members = key === undefined ? undefined : membersOf(value);
      if (key !== undefined && isFirst && !Object.hasOwn(members ?? {}, key)) {
        throw new UsageError(
          `the first record of ${label} has no field \`${key}\`${didYouMean(key, Object.keys(members ?? {}))}`,
        );
      }
      isFirst = false;
      const member = members?.[key ?? ''] ?? undefined;
      yield { value, key: typeof member === 'string' ? member : JSON.stringify(member) };
    }
  } catch (error) {
    if (error instanceof FileProblem) throw error.inFile(label);
    throw (error as NodeJS.ErrnoException).syscall ? new EtlError(`cannot read ${label}: ${messageOf(error)}`) : error;
  }
}
