import { setTimeout as sleep } from 'node:timers/promises';
import { isFault, StorageError } from './storage.ts';

const PAUSES_MILLISECONDS = [100, 400, 1200];

/** How long a server may take to accept a connection, and then to send its next byte. */
export const CONNECT_MILLISECONDS = 5000;
export const SILENCE_MILLISECONDS = 30_000;

async function pauseAfter(error: unknown, failures: number, signal: AbortSignal | undefined): Promise<void> {
  signal?.throwIfAborted();
  const pause = PAUSES_MILLISECONDS[failures];
  if (pause === undefined || !isFault(error, 'outage')) throw error;
  await sleep(pause * (0.75 + Math.random() / 2), undefined, { signal });
}

/** Repeats `work` after an outage, a few times. */
export async function retrying<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  for (let failures = 0; ; failures++) {
    const startedAt = Date.now();
    try {
      return await work();
    } catch (error) {
      // A silent server gets one more try, since the warehouse is held meanwhile.
      if (Date.now() - startedAt >= SILENCE_MILLISECONDS)
        failures = Math.max(failures + 1, PAUSES_MILLISECONDS.length - 1);
      await pauseAfter(error, failures, signal);
    }
  }
}

/** Reads `size` bytes, and after a broken connection goes on from where it was. */
export async function* resuming(
  signal: AbortSignal | undefined,
  { url, size }: { readonly url: string; readonly size: number },
  readFrom: (offset: number) => AsyncIterable<Buffer>,
): AsyncIterable<Buffer> {
  for (let offset = 0, failures = 0; offset < size; failures++) {
    try {
      for await (const piece of readFrom(offset)) {
        const wanted = piece.subarray(0, size - offset);
        offset += wanted.length;
        failures = 0;
        yield wanted;
      }
      if (offset < size) throw new StorageError(`${url} ends after ${offset} of ${size} bytes`, 'outage');
    } catch (error) {
      await pauseAfter(error, failures, signal);
    }
  }
}

/** Gives undefined for a file that is not there. */
export function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (isFault(error, 'missing')) return undefined;
    throw error;
  });
}
