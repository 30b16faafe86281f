import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { FILES_TABLE } from '../../state/ingest-tables.ts';
import type { Style } from '../decode/cast.ts';
import { lit } from '../decode/sql.ts';
import type { RowRange } from '../load/commit.ts';
import type { RawSource } from '../raw-source.ts';
import type { Workspace } from '../workspace.ts';

/** One file as it was last read. It keeps its id when it grows or is renamed. */
export interface FileRecord {
  readonly id: string;
  readonly path: string;
  /** Empty once another file has taken its path. */
  readonly stamp: string;
  /** The size and digest of its content, after gzip is undone. */
  readonly size: number;
  readonly hash: string;
  /** The digests that it had before it last grew. */
  readonly earlier?: readonly string[] | undefined;
  /** The lines or records that have been read. */
  readonly positions: number;
  /** Its last lines, if they may be unfinished, and the rows that they made. */
  readonly tail?: { readonly line: number; readonly rows: RowRange; readonly isOpenQuote: boolean } | undefined;
  /** Where its rows and rejects are: one range for each name that it was read under. */
  readonly ranges: readonly RowRange[];
  /** It has moved since it was last read, so its next rows begin another range. */
  readonly hasMoved?: boolean | undefined;
  readonly styles?: readonly Style[] | undefined;
  readonly loadId: number;
  /** Why its content is not in the table under its own name. */
  readonly skipped?: 'copy' | 'forgotten' | 'document' | undefined;
}

const COLUMNS = ['id', 'source', 'path', 'stamp', 'record'];
const IDS_PER_DELETE = 500;
const FEW_ROWS = 200;

/** The log of a Delta table says what becomes of its files, so their content is never compared. */
export function isOfDelta({ stamp }: Pick<FileRecord, 'stamp'>): boolean {
  return stamp.startsWith('delta ');
}

export function newFileId(): string {
  return randomUUID();
}

/** The records of one source's files, kept in step with what is committed. */
export class FileRecords {
  readonly #source: RawSource;
  readonly #byId = new Map<string, FileRecord>();
  readonly #byPath = new Map<string, FileRecord>();

  private constructor(source: RawSource) {
    this.#source = source;
  }

  static async read(source: RawSource): Promise<FileRecords> {
    const records = new FileRecords(source);
    const sql = `select id, path, stamp, record from ${source.table(FILES_TABLE)} where ${source.isMine}`;
    const { rows } = await source.context.connection.query(sql);
    records.remember(
      rows.map(([id, path, stamp, record]) => Object.assign(JSON.parse(String(record)), { id, path, stamp })),
    );
    return records;
  }

  all(): FileRecord[] {
    return [...this.#byId.values()];
  }

  at(path: string): FileRecord | undefined {
    return this.#byPath.get(path);
  }

  /** The records that change with `updates`: those themselves, and any whose path they take. */
  withDisplaced(updates: readonly FileRecord[]): FileRecord[] {
    const ids = new Set(updates.map(({ id }) => id));
    const displaced = updates.flatMap(({ path, stamp }) => {
      const holder = stamp === '' ? undefined : this.at(path);
      return holder && !ids.has(holder.id) ? [{ ...holder, stamp: '', hasMoved: true }] : [];
    });
    return [...displaced, ...updates];
  }

  /** Call it inside the transaction, and `remember` after it. */
  async write(
    records: readonly FileRecord[],
    workspace: Workspace,
    removed: readonly FileRecord[] = [],
  ): Promise<void> {
    const source = this.#source;
    const { connection, store } = source.context;
    const ids = [...records, ...removed]
      .filter(({ id }) => this.#byId.has(id))
      .map(({ id }) => connection.dialect.literal(id));
    for (let start = 0; start < ids.length; start += IDS_PER_DELETE) {
      await connection.run(
        `delete from ${source.table(FILES_TABLE)} where id in (${ids.slice(start, start + IDS_PER_DELETE)})`,
      );
    }
    const table = store.table(FILES_TABLE.name);
    const rows = records.map(({ id, path, stamp, ...record }) => [
      id,
      source.label,
      path,
      stamp,
      JSON.stringify(record),
    ]);
    if (rows.length <= FEW_ROWS) return connection.insertRows(table, COLUMNS, rows);
    const path = workspace.newPath();
    appendFileSync(path, rows.map((row) => JSON.stringify(row)).join('\n'));
    const cells = COLUMNS.map((_, index) => `cells[${index + 1}]`);
    const json = `read_json(${lit(path)}, format = 'newline_delimited', records = false, columns = {cells: 'varchar[]'})`;
    await connection.insertFromLocal(table, COLUMNS, `select ${cells} from ${json}`);
  }

  remember(records: readonly FileRecord[]): void {
    for (const record of records) {
      const before = this.#byId.get(record.id);
      if (before && this.at(before.path) === before) this.#byPath.delete(before.path);
      this.#byId.set(record.id, record);
      if (record.stamp !== '') this.#byPath.set(record.path, record);
    }
  }
}
