import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '../../adapters/adapter.ts';
import { messageOf } from '../../core/errors.ts';
import { isTransient } from '../locate-error.ts';
import type { Session } from '../session.ts';

const DELAYS_MILLISECONDS = [100, 500, 2000];

/** Runs `work`, and after a deadlock or a lost connection runs it again on another. It must be safe to repeat. */
export async function withRetries<T>(
  { adapter, emit, signal }: Session,
  first: Connection,
  work: (connection: Connection, isRetry: boolean) => Promise<T>,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await (attempt === 0
        ? work(first, false)
        : adapter.withConnection((connection) => work(connection, true)));
    } catch (error) {
      const delay = DELAYS_MILLISECONDS[attempt];
      if (delay === undefined || !isTransient(error) || signal.aborted) throw error;
      emit({ kind: 'message', level: 'info', text: `Trying again after: ${messageOf(error)}` });
      await sleep(delay, undefined, { signal });
    }
  }
}
