import { setTimeout as sleep } from 'node:timers/promises';

export interface Outgoing {
  readonly key?: string | undefined;
  readonly value: Buffer;
}

/** Somewhere to send messages. */
export interface Outlet {
  /** Resolves when they have been taken. */
  send(messages: readonly Outgoing[]): Promise<void>;
  close(): Promise<void>;
}

/** Well under the 1 MB that a Kafka broker takes in one batch by default. */
const BATCH_BYTES = 256 << 10;
const BYTES_AROUND_A_MESSAGE = 32;
/** A shorter wait is not worth a timer, so fast rates go out in small bursts. */
const SHORTEST_PAUSE_MILLISECONDS = 10;

export interface Pace {
  /** Messages a second. Without it, as fast as the outlet takes them. */
  readonly rate?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Sends messages in order and in batches, and gives their number. */
export async function play(
  messages: AsyncIterable<Outgoing> | Iterable<Outgoing>,
  outlet: Outlet,
  { rate, signal }: Pace = {},
): Promise<number> {
  const started = performance.now();
  let count = 0;
  let batch: Outgoing[] = [];
  let bytes = 0;
  const flush = async (): Promise<void> => {
    signal?.throwIfAborted();
    if (batch.length > 0) await outlet.send(batch);
    batch = [];
    bytes = 0;
  };

  for await (const message of messages) {
    const size = message.value.length + (message.key?.length ?? 0) + BYTES_AROUND_A_MESSAGE;
    const pause = (): number => (rate ? started + (count * 1000) / rate - performance.now() : 0);
    if (bytes + size > BATCH_BYTES || pause() >= SHORTEST_PAUSE_MILLISECONDS) await flush();
    if (pause() >= SHORTEST_PAUSE_MILLISECONDS)
      await sleep(pause(), undefined, { signal }).catch(() => signal?.throwIfAborted());
    batch.push(message);
    bytes += size;
    count++;
  }
  await flush();
  return count;
}
