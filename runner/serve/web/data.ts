import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Snapshot, StateView } from '../api.ts';

const POLL_MILLISECONDS = 2000;

/** Present in a static site, which has no server to ask. */
export const snapshot = (window as { etlSnapshot?: Snapshot }).etlSnapshot;

export const Revision = createContext('');

async function ask<T>(path: string, signal?: AbortSignal): Promise<T> {
  if (snapshot) {
    const answer = snapshot.answers[path.replace(/\?.*/, '')];
    if (answer === undefined) throw new Error('This site has no such page.');
    return answer as T;
  }
  const response = await fetch(`api/${path}`, { signal }).catch(() =>
    Promise.reject(new Error('The server does not answer.')),
  );
  const body = await response.json().catch(() => undefined);
  if (!response.ok || body === undefined) throw new Error(body?.error ?? `The server answered ${response.status}.`);
  return body;
}

export interface Answer<T> {
  readonly data?: T | undefined;
  readonly error?: string | undefined;
  /** The data is that of an earlier question. */
  readonly isStale: boolean;
}

/** Asks again after each build, and every `refreshSeconds`. The last answer stays until the next has come. */
export function useAnswer<T>(path: string, refreshSeconds?: number): Answer<T> {
  const revision = useContext(Revision);
  const [answer, setAnswer] = useState<{ path?: string; revision?: string; data?: T; error?: string }>({});
  const [turn, setTurn] = useState(0);
  // A slow answer is awaited, and not dropped for each new revision.
  const isBehind = answer.revision !== undefined && answer.revision !== revision;
  useEffect(() => {
    if (isBehind) setTurn((count) => count + 1);
  }, [isBehind, answer]);
  useEffect(() => {
    const asking = new AbortController();
    let timer: number | undefined;
    const settle = (outcome: { data: T } | { error: string }, seconds: number | undefined): void => {
      if (asking.signal.aborted) return;
      setAnswer((old) => ({ path, revision, data: old.path === path ? old.data : undefined, ...outcome }));
      if (seconds && !snapshot) timer = setTimeout(() => setTurn((count) => count + 1), seconds * 1000);
    };
    ask<T>(path, asking.signal).then(
      (data) => settle({ data }, refreshSeconds),
      (error) => settle({ error: error.message }, 5),
    );
    return () => {
      asking.abort();
      clearTimeout(timer);
    };
  }, [path, turn]);
  return { data: answer.data, error: answer.error, isStale: answer.path !== path };
}

export interface Live {
  readonly state?: StateView | undefined;
  readonly isOffline: boolean;
}

/** Polls, since a stream for each open tab would use up the browser's few connections to one server. */
export function useLive(): Live {
  const [live, setLive] = useState<Live>({ isOffline: false });
  useEffect(() => {
    if (snapshot) return;
    const poll = async (isFirst = false): Promise<void> => {
      if (isFirst || !document.hidden) {
        await ask<StateView>('state').then(
          (state) => setLive({ state, isOffline: false }),
          () => setLive((old) => ({ ...old, isOffline: true })),
        );
      }
      setTimeout(() => poll(), POLL_MILLISECONDS);
    };
    void poll(true);
  }, []);
  return live;
}
