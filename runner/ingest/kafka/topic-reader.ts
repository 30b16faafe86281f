import { EtlError } from '../../core/errors.ts';
import type { SpoolWriter } from '../stream/spool.ts';
import { isKafkaError, type KafkaClient, type Patience, type Topic } from './client.ts';
import { type Chunk, chunkOf, PartitionCursor } from './partition-cursor.ts';
import { gapWarning, originOf, type ReadPlan } from './plan-read.ts';

/** For all partitions together. Each holds two fetches, of its share of this. */
const FETCH_BYTES = 16 << 20;
/** Two of DuckDB's row groups, nearly full. A small remainder would make it merge them, and so write every row twice. */
const MOST_RECORDS = 210_000;
const NOTHING = { bytes: Buffer.alloc(0), aborted: [], clientSideThrottleTime: 0 };

class StallError extends EtlError {
  readonly retriable = true;
}

/** A blank line of a file is no record, but a blank message is one. */
function problemOf(value: Buffer): string | undefined {
  return (value[0] ?? 0) <= 0x20 && value.every((byte) => byte <= 0x20) ? 'an empty message' : undefined;
}

/**
 * Reads the ranges of a plan, merging the partitions by the broker's timestamps. So the order of arrival does not
 * depend on where one load ends and the next begins.
 */
export class TopicReader {
  tombstones = 0;
  readonly cursors: readonly PartitionCursor[];
  readonly #client: KafkaClient;
  readonly #patience: Patience;
  readonly #warn: (text: string) => void;
  readonly #fetchBytes: number;
  #topic: Topic;

  constructor(client: KafkaClient, plan: ReadPlan, signal: AbortSignal, warn: (text: string) => void) {
    this.#client = client;
    this.#topic = plan.topic;
    this.#patience = { seconds: client.settings.stallSeconds, waitsForBroker: true, signal };
    this.#warn = warn;
    const busy = plan.ranges.filter(({ from, to }) => from < to).length;
    this.#fetchBytes = Math.floor(Math.min(2 << 20, Math.max(32 << 10, FETCH_BYTES / busy)));
    this.cursors = plan.ranges.map(
      (range) => new PartitionCursor(plan.topic.name, range, (offset) => this.#fetch(range.partition, offset)),
    );
  }

  /** Moves messages into `spool` until it holds `maxBytes`, or enough of them. Gives whether any are left. */
  async readInto(spool: SpoolWriter, maxBytes: number): Promise<boolean> {
    await Promise.all(this.cursors.map((cursor) => cursor.fill()));
    const origins = new Map(this.cursors.map((cursor) => [cursor, originOf(this.#topic.name, cursor.partition)]));
    let cursor = this.#oldest();
    for (; cursor?.head && spool.bytes < maxBytes && spool.records < MOST_RECORDS; cursor = this.#oldest()) {
      const { offset, timestamp, key, value } = cursor.head;
      const origin = origins.get(cursor) as string;
      if (value) spool.add({ origin, position: offset, timestamp, key, value, problem: problemOf(value) });
      else this.tombstones++;
      cursor.advance();
      if (!cursor.head) await cursor.fill();
    }
    // Fetches go by name, so what they brought counts only if the name still means the same topic.
    await this.#client.retrying(this.#patience, () => this.#refresh());
    return cursor !== undefined;
  }

  #oldest(): PartitionCursor | undefined {
    let oldest: PartitionCursor | undefined;
    let time = Infinity;
    for (const cursor of this.cursors) {
      if (cursor.head && (cursor.head.timestamp ?? 0) < time) {
        oldest = cursor;
        time = cursor.head.timestamp ?? 0;
      }
    }
    return oldest;
  }

  async #refresh(): Promise<void> {
    const topic = await this.#client.topic(this.#topic.name);
    if (topic.id !== this.#topic.id)
      throw new EtlError(`topic ${topic.name} was recreated while it was being read; ingest again`);
    this.#topic = topic;
  }

  #fetch(partition: number, offset: number): Promise<Chunk> {
    return this.#client.retrying(this.#patience, async (isRetry) => {
      if (isRetry) await this.#refresh();
      const { name } = this.#topic;
      try {
        const leader = await this.#client.leader(this.#topic, partition);
        const chunk = chunkOf(name, partition, offset, await leader.fetch(name, partition, offset, this.#fetchBytes));
        if (chunk) return chunk;
      } catch (error) {
        if (!isKafkaError(error, 'OFFSET_OUT_OF_RANGE')) throw error;
        await this.#refresh();
        const start = (await this.#client.offsets(this.#topic, 'start')).get(partition) ?? 0;
        if (start > offset) {
          this.#warn(gapWarning(name, partition, offset, start));
          return { fetched: NOTHING, next: start };
        }
      }
      const place = `topic ${name}, partition ${partition}, offset ${offset}`;
      throw new StallError(`Kafka at ${this.#client.label} sent nothing for ${this.#patience.seconds} s at ${place}`);
    });
  }
}
