import type { JsonObject } from '../../core/json.ts';

/** Messages that wait on disk for the engine. They must commit together with `checkpoint`. */
export interface StreamBatch {
  /**
   * A DuckDB query with a row for each message:
   * - `ordinal` bigint: its place in the batch by arrival, from 1
   * - `origin` varchar and `position` bigint, which together name it
   * - `sent_at` timestamp and `key` varchar, which only Kafka messages have
   * - `text` varchar, never NULL, and possibly of several lines
   * - `problem` varchar: why it must be rejected unread, or NULL
   *
   * Absent when only the checkpoint moved, as over tombstones or aborted transactions.
   */
  readonly recordsSql: string | undefined;
  readonly records: number;
  /** Kafka messages without a value. They are counted, and are not among the records. */
  readonly tombstones: number;
  /** The size of the longest record, for readers that need a limit. */
  readonly longestBytes: number;
  readonly checkpoint: JsonObject;
}

export interface DrainOptions {
  readonly signal?: AbortSignal | undefined;
  warn(text: string): void;
}

/** One stream into one table. */
export interface StreamFeed {
  readonly kind: 'kafka' | 'tcp';
  /** Names the feed's checkpoint among those of its table: `kafka:<topic>` or `tcp:<endpoint>`. */
  readonly id: string;
  readonly format: 'json' | 'csv';
  /** The names of a CSV message's fields, in order. */
  readonly fields: readonly string[];
  /**
   * What has arrived since `checkpoint`, in batches of bounded size, and no batch if nothing has.
   * Asking for the next batch says that the last one is committed, and its file is then removed.
   */
  drain(checkpoint: JsonObject | undefined, options: DrainOptions): AsyncIterable<StreamBatch>;
}
