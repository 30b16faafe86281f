// The layout is that of https://kafka.apache.org/documentation/#recordbatch
import type { AbortedTransaction, Fetched } from './broker-link.ts';
import { decompress } from './codecs.ts';

const AT = {
  length: 8,
  magic: 16,
  flags: 21,
  lastDelta: 23,
  firstTime: 27,
  lastTime: 35,
  producer: 43,
  count: 57,
  records: 61,
};
const FLAGS = { codec: 0x07, appendTime: 0x08, transactional: 0x10, control: 0x20 };
const ABORT_MARKER = 0;
const YEAR_10000 = 253_402_300_800_000;

export interface Message {
  readonly offset: number;
  /** Absent if the producer gave none, or one that no calendar holds. */
  readonly timestamp: number | undefined;
  readonly key: Buffer | undefined;
  /** Absent in a tombstone. */
  readonly value: Buffer | undefined;
}

const readLong = (bytes: Buffer, at: number): number => Number(bytes.readBigInt64BE(at));

/** The whole batches of a fetch. */
function* batchesOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start + AT.magic < bytes.length; ) {
    const end = start + AT.length + 4 + bytes.readUInt32BE(start + AT.length);
    if (end > bytes.length) return;
    if (bytes[start + AT.magic] !== 2) throw new Error('they are in the format of Kafka 0.10 or earlier');
    yield bytes.subarray(start, end);
    start = end;
  }
}

/** Where the next fetch starts. It passes markers, and batches that compaction has emptied. */
export function offsetAfter(fetched: Fetched): number | undefined {
  const last = [...batchesOf(fetched.bytes)].at(-1);
  return last && readLong(last, 0) + last.readInt32BE(AT.lastDelta) + 1;
}

function messagesOf(batch: Buffer): Message[] {
  const flags = batch.readInt16BE(AT.flags);
  const count = batch.readInt32BE(AT.count);
  if (count === 0) return [];
  const bytes = decompress(flags & FLAGS.codec, batch.subarray(AT.records));
  const firstOffset = readLong(batch, 0);
  const firstTime = readLong(batch, AT.firstTime);
  const appendTime = flags & FLAGS.appendTime ? readLong(batch, AT.lastTime) : undefined;

  let at = 0;
  const varint = (): number => {
    let zigzag = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
      // Past the end, which is reported below, this gives 0.
      byte = bytes[at++] ?? 0;
      zigzag += (byte & 0x7f) * scale;
    }
    return (zigzag & 1) === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  };
  const field = (): Buffer | undefined => {
    const length = varint();
    if (length < 0) return undefined;
    at += length;
    return bytes.subarray(at - length, at);
  };

  const messages: Message[] = [];
  while (messages.length < count) {
    const end = varint() + at;
    at++; // attributes
    const createTime = firstTime + varint();
    const time = appendTime ?? createTime;
    const offset = firstOffset + varint();
    messages.push({
      offset,
      timestamp: time >= 0 && time < YEAR_10000 ? time : undefined,
      key: field(),
      value: field(),
    });
    if (at > end || end > bytes.length) throw new Error(`the message at offset ${offset} is cut short`);
    at = end;
  }
  return messages;
}

/** The messages of a fetch, a batch at a time, without transactions' markers and without what was aborted. */
export function* committedMessages(fetched: Fetched): Generator<Message[]> {
  // The broker lists them as they ended, which need not be as they began.
  const upcoming = fetched.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  for (const batch of batchesOf(fetched.bytes)) {
    const lastOffset = readLong(batch, 0) + batch.readInt32BE(AT.lastDelta);
    while ((upcoming.at(-1)?.firstOffset ?? Infinity) <= lastOffset) {
      aborting.add((upcoming.pop() as AbortedTransaction).producerId);
    }
    const flags = batch.readInt16BE(AT.flags);
    const producer = readLong(batch, AT.producer);
    if (flags & FLAGS.control) {
      if (messagesOf(batch)[0]?.key?.readInt16BE(2) === ABORT_MARKER) aborting.delete(producer);
    } else if (!(flags & FLAGS.transactional && aborting.has(producer))) {
      yield messagesOf(batch);
    }
  }
}
