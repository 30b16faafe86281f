import type { Chunks } from './bytes.ts';
import { findQuotedLines, type Punctuation } from './csv-quotes.ts';
import { countLines, LF } from './lines.ts';
import type { Spool } from './spool.ts';

/** How much of a file has been read. */
export interface Extent {
  /** The number of its last line or record. */
  positions: number;
  /** The line from which it may be unfinished. */
  tail: number | undefined;
  /** A line end alone would not finish it. */
  isOpenQuote: boolean;
}

/**
 * Spools the lines after the first `skip`, and keeps `extent` up to date. CSV records may run over several.
 * Gives the start of the last line.
 */
export async function spoolLines(
  blocks: Chunks,
  into: { readonly spool: Spool; readonly part: number; readonly extent: Extent },
  skip: number,
  punctuation?: Punctuation,
): Promise<string> {
  const { spool, part, extent } = into;
  const place = (): { part: number; position: number; isTail: boolean } => ({
    part,
    position: extent.positions + 1,
    isTail: extent.tail !== undefined,
  });
  const addLines = (lines: Buffer): void => {
    const end = lines.lastIndexOf(LF) + 1;
    extent.positions += spool.addLines(lines.subarray(0, end), place());
    if (end === lines.length) return;
    extent.tail ??= extent.positions + 1;
    extent.positions += spool.addLines(lines.subarray(end), place());
  };
  // The text is searched as Latin-1, in which each byte is a character.
  const marks = punctuation && { ...punctuation, delimiter: Buffer.from(punctuation.delimiter).toString('latin1') };

  /** Gives back the lines from a quote that the next block may close. */
  const addBlock = (block: Buffer, isFinal: boolean): Buffer | undefined => {
    if (!marks?.quote || !block.includes(marks.quote)) return void addLines(block);
    const { records, openAt } = findQuotedLines(block.toString('latin1'), marks, isFinal);
    if (isFinal && openAt !== undefined) {
      extent.tail = extent.positions + countLines(block.subarray(0, openAt)) + 1;
      extent.isOpenQuote = true;
    }
    let done = 0;
    for (const [start, end] of records) {
      addLines(block.subarray(done, start));
      if (end === block.length) extent.tail ??= extent.positions + 1;
      spool.addRecord(block.subarray(start, end), place());
      extent.positions += countLines(block.subarray(start, end)) + 1;
      done = end + 1;
    }
    const waitFrom = isFinal ? undefined : openAt;
    addLines(block.subarray(done, waitFrom));
    return waitFrom === undefined ? undefined : block.subarray(waitFrom);
  };

  let waiting: Buffer | undefined;
  let lastLine = '';
  for await (const block of blocks) {
    let start = 0;
    for (; extent.positions < skip && start < block.length; extent.positions++) {
      start = block.indexOf(LF, start) + 1 || block.length;
    }
    let end = block.length;
    while (end > start && '\n,;\t '.includes(String.fromCharCode(block[end - 1] as number))) end--;
    const lastStart = end > start ? block.lastIndexOf(LF, end - 1) + 1 : -1;
    if (lastStart >= 0) lastLine = block.toString('latin1', lastStart, lastStart + 20);
    waiting = addBlock(waiting ? Buffer.concat([waiting, block]) : block.subarray(start), false);
  }
  if (waiting) addBlock(waiting, true);
  return lastLine;
}
