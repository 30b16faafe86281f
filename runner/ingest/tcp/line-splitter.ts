const NEWLINE = 0x0a;
const RETURN = 0x0d;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

export type LineListener = (line: Buffer, problem?: string) => void;

/** Cuts a connection's bytes into lines, wherever its packets end. It never holds more than one line's limit. */
export class LineSplitter {
  readonly #maxBytes: number;
  readonly #onLine: LineListener;
  #pieces: Buffer[] = [];
  /** Of the line so far, including what was dropped. */
  #length = 0;
  #isFirst = true;

  constructor(maxBytes: number, onLine: LineListener) {
    this.#maxBytes = maxBytes;
    this.#onLine = onLine;
  }

  push(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      this.#keep(chunk.subarray(start, end));
      this.finish();
      start = end + 1;
    }
    if (start < chunk.length) this.#keep(chunk.subarray(start));
  }

  /** Ends the line in hand, if it has anything. */
  finish(problem?: string): void {
    let line = this.#pieces.length === 1 ? (this.#pieces[0] as Buffer) : Buffer.concat(this.#pieces);
    let length = this.#length;
    if (length === line.length && line.at(-1) === RETURN) line = line.subarray(0, --length);
    if (this.#isFirst && line.subarray(0, 3).equals(BYTE_ORDER_MARK)) line = line.subarray(3);
    this.#pieces = [];
    this.#length = 0;
    this.#isFirst = false;

    if (length > this.#maxBytes) {
      // Through a string, since the cut may fall inside a character.
      const kept = Buffer.from(line.toString('utf8', 0, this.#maxBytes));
      this.#onLine(
        kept,
        `a line of ${length} bytes is over max_line_bytes (${this.#maxBytes}); only its start is kept`,
      );
    } else if (line.length > 0) {
      this.#onLine(line, problem);
    }
  }

  #keep(piece: Buffer): void {
    // One more than the limit leaves room for a carriage return.
    const room = this.#maxBytes + 1 - this.#length;
    if (room > 0) this.#pieces.push(piece.length > room ? piece.subarray(0, room) : piece);
    this.#length += piece.length;
  }
}
