// A spool file has a line for each record, with fields that need no quotes, so that DuckDB reads it at full speed:
// its number, origin, position, timestamp, key, problem, whether the text is in base64, and the text.
import { isUtf8 } from 'node:buffer';

export const SEPARATOR = '\x1f';
export const NULL = '\x1e';
const [SEPARATOR_BYTE, NULL_BYTE, NEWLINE, TAB, ZERO] = [0x1f, 0x1e, 0x0a, 0x09, 0x30];
const NOT_TEXT = 'not UTF-8 text; its bytes are kept in base64';
/** For the numbers, the separators and `NOT_TEXT`. */
const OTHER_BYTES = 128;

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

export function mostBytesOf({ origin, key, value, problem }: SpoolRecord): number {
  return 3 * (origin.length + (problem?.length ?? 0)) + 2 * ((key?.length ?? 0) + value.length) + OTHER_BYTES;
}

/** Lines of a spool in memory. It runs for every message, so it builds no strings for the usual ones. */
export class SpoolLines {
  used = 0;
  readonly #buffer: Buffer;
  readonly #words: DataView;
  readonly #origins = new Map<string, Buffer>();

  constructor(bytes: number) {
    this.#buffer = Buffer.allocUnsafeSlow(bytes);
    this.#words = new DataView(this.#buffer.buffer);
  }

  /** There must be room for `mostBytesOf(record)`. Gives the length of the line. */
  add(nth: number, { origin, position, timestamp, key, value, problem }: SpoolRecord): number {
    const start = this.used;
    this.#number(nth);
    if (!this.#origins.has(origin)) this.#origins.set(origin, Buffer.from(origin));
    this.#plain(this.#origins.get(origin) as Buffer);
    this.#number(position);
    if (timestamp === undefined) this.#byte(NULL_BYTE);
    else this.#number(timestamp);
    if (key === undefined) this.#byte(NULL_BYTE);
    else if (!this.#plain(key)) this.#text(`0x${key.toString('hex')}`);

    const beforeProblem = this.used;
    if (problem === undefined) this.#byte(NULL_BYTE);
    else this.#text(problem);
    this.#byte(ZERO);
    if (!this.#plain(value)) {
      const isText = isUtf8(value);
      this.used = beforeProblem;
      this.#text(problem ?? (isText ? NULL : NOT_TEXT));
      this.#number(isText ? 1 : 0);
      this.#text(value.toString('base64'));
    }
    this.#buffer[this.used - 1] = NEWLINE;
    return this.used - start;
  }

  /** The lines so far. They are overwritten by the next. */
  take(): Buffer {
    const lines = this.#buffer.subarray(0, this.used);
    this.used = 0;
    this.#origins.clear();
    return lines;
  }

  #byte(byte: number): void {
    this.#buffer[this.used++] = byte;
    this.#buffer[this.used++] = SEPARATOR_BYTE;
  }

  #text(text: string): void {
    this.used += this.#buffer.write(text + SEPARATOR, this.used);
  }

  #number(whole: number): void {
    let end = this.used + 1;
    for (let power = 10; power <= whole; power *= 10) end++;
    for (let at = end - 1, rest = whole; at >= this.used; at--) {
      const tens = Math.floor(rest / 10);
      this.#buffer[at] = ZERO + (rest - 10 * tens);
      rest = tens;
    }
    this.#buffer[end] = SEPARATOR_BYTE;
    this.used = end + 1;
  }

  /** Adds `bytes` only if they are UTF-8 with no control character but tabs. */
  #plain(bytes: Buffer): boolean {
    const end = this.used + bytes.length;
    this.#buffer.set(bytes, this.used);
    // Four bytes at a time: the top bit of one is set if it is under 0x20 or over 0x7f. Padding fills the last four.
    this.#words.setInt32(end, 0x20202020);
    let bits = 0;
    for (let at = this.used; at < end; at += 4) {
      const word = this.#words.getInt32(at, true);
      bits |= (word - 0x20202020) | word;
    }
    if ((bits & 0x80808080) !== 0 && !(isUtf8(bytes) && !hasControl(bytes))) return false;
    this.#buffer[end] = SEPARATOR_BYTE;
    this.used = end + 1;
    return true;
  }
}

function hasControl(bytes: Buffer): boolean {
  for (let index = 0; index < bytes.length; index++) {
    if ((bytes[index] as number) < 0x20 && bytes[index] !== TAB) return true;
  }
  return false;
}
