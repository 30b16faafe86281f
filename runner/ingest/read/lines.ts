import { counted } from '../../core/text.ts';
import type { Chunks } from './bytes.ts';
import { pastLimit } from './limits.ts';

export const LF = 10;
const CR = 13;

function withLineFeeds(bytes: Buffer): Buffer {
  return bytes.includes(CR) ? Buffer.from(bytes.toString('latin1').replace(/\r{1,2}\n|\r/g, '\n'), 'latin1') : bytes;
}

export function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
  return count;
}

/** Where the last whole line ends. A CR at the very end may be half of a line end, so it waits. */
function endOfLines(chunk: Buffer): number {
  const afterFeed = chunk.lastIndexOf(LF) + 1;
  const afterReturn = chunk.subarray(afterFeed, -2).lastIndexOf(CR) + 1;
  return afterFeed + afterReturn;
}

export function tooLong(mostBytes: number, line: number): Error {
  return pastLimit(`the line is longer than ${counted(mostBytes, 'byte')}`, 'line_bytes', line);
}

/**
 * UTF-8 in blocks of whole lines that end in LF. Only the last block can lack its line end, and is then one line.
 * A line that is too long is an error at `nextLine`. Without that it is cut, but stays too long to pass for a whole one.
 */
export async function* lineBlocks(chunks: Chunks, mostBytes: number, nextLine?: () => number): Chunks {
  let waiting: Buffer[] = [];
  let waitingBytes = 0;
  for await (const chunk of chunks) {
    const end = endOfLines(chunk);
    const isTooLong = waitingBytes > mostBytes + 2;
    if (isTooLong && end === 0) continue;
    if (end > 0) {
      const lines = chunk.subarray(0, end);
      yield withLineFeeds(waitingBytes > 0 ? Buffer.concat([...waiting, lines]) : lines);
      waiting = [];
      waitingBytes = 0;
    }
    waiting.push(chunk.subarray(end));
    waitingBytes += chunk.length - end;
    if (nextLine && waitingBytes > mostBytes + 2) throw tooLong(mostBytes, nextLine());
  }
  if (waitingBytes === 0) return;
  const rest = withLineFeeds(Buffer.concat(waiting));
  const end = rest.lastIndexOf(LF) + 1;
  if (end > 0) yield rest.subarray(0, end);
  if (end < rest.length) yield rest.subarray(end);
}
