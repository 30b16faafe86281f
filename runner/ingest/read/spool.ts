import { isUtf8 } from 'node:buffer';
import { appendFileSync } from 'node:fs';
import { lit } from '../decode/sql.ts';
import { LF, tooLong } from './lines.ts';

// A spool is how text reaches DuckDB with its line numbers. Each of its rows holds a run of records from one file,
// after the number of the first. DuckDB reads the rows in parallel and in order, and thousands of files as one.

const FIELD_END = '\x1d';
const RECORD_END = 0x1e;
const ESCAPE = '\x1c';
/** What cannot stand in a row. Each is written as ESCAPE and its index here, and ESCAPE itself comes last. */
const SPECIAL = ['\n', '\r', '\0', FIELD_END, String.fromCharCode(RECORD_END), ESCAPE];
const SPECIAL_IN_LINES = SPECIAL.slice(2).map((character) => character.charCodeAt(0));
const ANY_SPECIAL = new RegExp(`[${SPECIAL.join('')}]`, 'g');
const ROW_END = Buffer.from('\n');
const ROW_BYTES = 2 ** 15;
const KEPT_BYTES = 1000;
const FLUSH_BYTES = 2 ** 20;

export interface Place {
  /** The file's number within its load. */
  readonly part: number;
  readonly position: number;
  /** The file may still be in the middle of these records. */
  readonly isTail?: boolean;
}

export class Spool {
  readonly #path: string;
  readonly #mostLineBytes: number;
  readonly #rejectsLongLines: boolean;
  #waiting: Buffer[] = [];
  #waitingBytes = 0;
  longestRow = 0;
  bytes = 0;

  /** A line that is too long fails its file, unless `rejectsLongLines`: one huge blob must not hold back the rest. */
  constructor(path: string, mostLineBytes: number, rejectsLongLines: boolean) {
    this.#rejectsLongLines = rejectsLongLines;
    this.#path = path;
    this.#mostLineBytes = mostLineBytes;
  }

  /** Adds lines, and gives their number. It overwrites their line ends. */
  addLines(lines: Buffer, place: Place): number {
    const isPlain =
      lines.length <= this.#mostLineBytes && isUtf8(lines) && !SPECIAL_IN_LINES.some((byte) => lines.includes(byte));
    let count = 0;
    let row = { start: 0, position: place.position };
    for (let start = 0; start < lines.length; ) {
      const found = lines.indexOf(LF, start);
      const end = found < 0 ? lines.length : found;

      if (!isPlain) this.addRecord(lines.subarray(start, end), { ...place, position: place.position + count });
      count++;
      start = end + 1;
      if (!isPlain) continue;
      if (start < lines.length && end - row.start < ROW_BYTES) {
        lines[end] = RECORD_END;
      } else {
        this.#addRow(lines.subarray(row.start, end), { ...place, position: row.position }, false, '');
        row = { start, position: place.position + count };
      }
    }
    return count;
  }

  /** Adds one record, which may hold anything. */
  addRecord(record: Buffer, place: Place): void {
    const isTooLong = record.length > this.#mostLineBytes;
    if (isTooLong && !this.#rejectsLongLines) throw tooLong(this.#mostLineBytes, place.position);
    const tooLongReason = `longer than ${this.#mostLineBytes} bytes (limits: line_bytes), so only its start is kept`;
    const text = record
      .toString('utf8', 0, isTooLong ? KEPT_BYTES : undefined)
      .replace(ANY_SPECIAL, (character) => ESCAPE + SPECIAL.indexOf(character));
    this.#addRow(Buffer.from(text), place, true, isTooLong ? tooLongReason : isUtf8(record) ? '' : 'not valid UTF-8');
  }

  #addRow(records: Buffer, { part, position, isTail }: Place, isEscaped: boolean, problem: string): void {
    const head = Buffer.from([part, position, isTail ? 1 : 0, isEscaped ? 1 : 0, problem, ''].join(FIELD_END));
    this.#waiting.push(head, records, ROW_END);
    this.#waitingBytes += records.length + head.length;
    this.longestRow = Math.max(this.longestRow, records.length + head.length);
    this.bytes += records.length;
    if (this.#waitingBytes > FLUSH_BYTES) this.#flush();
  }

  #flush(): void {
    appendFileSync(this.#path, Buffer.concat(this.#waiting));
    this.#waiting = [];
    this.#waitingBytes = 0;
  }

  /** A query for the records: `part`, `position`, `is_tail`, `problem` and `text`. */
  finish(): string {
    this.#flush();
    const rowBytes = Math.max(2 ** 18, this.longestRow + 1024);
    const unescaped = SPECIAL.reduce(
      (text, character, index) => `replace(${text}, ${lit(ESCAPE + index)}, chr(${character.charCodeAt(0)}))`,
      'record',
    );
    return `select part, first + nth - 1 as position, is_tail, problem,
        case when is_escaped then ${unescaped} else record end as text
      from (
        select * exclude (records), unnest(records) as record, generate_subscripts(records, 1) as nth
        from (
          select * replace (string_split(records, chr(${RECORD_END})) as records)
          from read_csv(${lit(this.#path)}, auto_detect = false, header = false, delim = ${lit(FIELD_END)}, quote = '',
            escape = '', new_line = '\\n', compression = 'none', hive_partitioning = false,
            max_line_size = ${rowBytes}, buffer_size = ${Math.max(2 ** 23, rowBytes * 2)},
            columns = {part: 'integer', first: 'bigint', is_tail: 'boolean', is_escaped: 'boolean', problem: 'varchar',
              records: 'varchar'})
        )
      )`;
  }
}
