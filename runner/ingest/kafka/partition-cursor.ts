import { EtlError, messageOf } from '../../core/errors.ts';
import type { Fetched } from './broker-link.ts';
import type { Range } from './plan-read.ts';
import { committedMessages, type Message, offsetAfter } from './record-batches.ts';

export interface Chunk {
  readonly fetched: Fetched;
  /** Where the next chunk starts. */
  readonly next: number;
}

/** Steps through the messages of a range, with one fetch in hand and the next under way. */
export class PartitionCursor {
  readonly partition: number;
  /** Everything before this offset has been taken or passed over. */
  position: number;
  /** The next message. Without one, `fill` is due, unless the cursor is done. */
  head: Message | undefined;
  readonly #to: number;
  readonly #topic: string;
  readonly #fetch: (offset: number) => Promise<Chunk>;
  #coming: Promise<Chunk> | undefined;
  #chunkEnd = 0;
  #batches: Iterator<Message[]> = [].values();
  #messages: Iterator<Message> = [].values();

  constructor(topic: string, range: Range, fetch: (offset: number) => Promise<Chunk>) {
    this.partition = range.partition;
    this.position = range.from;
    this.#to = range.to;
    this.#topic = topic;
    this.#fetch = fetch;
  }

  /** Fetches until there is a head, or the range is done. */
  async fill(): Promise<void> {
    while (!this.head && this.position < this.#to) {
      const { fetched, next } = await (this.#coming ?? this.#fetch(this.position));
      this.#coming = next < this.#to ? this.#fetch(next) : undefined;
      // Its failure is seen when it is awaited, if it ever is.
      this.#coming?.catch(() => {});
      this.#chunkEnd = next;
      this.#batches = committedMessages(fetched);
      this.advance();
    }
  }

  /** Passes the head. */
  advance(): void {
    if (this.head) this.position = this.head.offset + 1;
    // A fetch starts at the beginning of a batch, which may lie before the offset that was asked for.
    do this.head = this.#nextMessage();
    while (this.head && this.head.offset < this.position);
    if (this.head && this.head.offset < this.#to) return;
    this.head = undefined;
    this.position = Math.min(this.#chunkEnd, this.#to);
  }

  #nextMessage(): Message | undefined {
    try {
      for (;;) {
        const message = this.#messages.next();
        if (!message.done) return message.value;
        const batch = this.#batches.next();
        if (batch.done) return undefined;
        this.#messages = batch.value.values();
      }
    } catch (error) {
      throw unreadable(this.#topic, this.partition, this.position, error);
    }
  }
}

function unreadable(topic: string, partition: number, offset: number, cause: unknown): EtlError {
  const place = `topic ${topic}, partition ${partition}, from offset ${offset}`;
  return new EtlError(`cannot decode the messages of ${place}: ${messageOf(cause)}`, { cause });
}

/** Undefined if the fetch brought nothing from `offset` on. */
export function chunkOf(topic: string, partition: number, offset: number, fetched: Fetched): Chunk | undefined {
  try {
    const next = offsetAfter(fetched);
    return next !== undefined && next > offset ? { fetched, next } : undefined;
  } catch (error) {
    throw unreadable(topic, partition, offset, error);
  }
}
