import type { Connection } from '../adapters/adapter.ts';
import { changeLogOf, LOG_PREFIX } from '../state/change-log.ts';
import { isStageName } from './materialize/work-area.ts';
import { isPartitioned } from './project.ts';
import { withRetries } from './schedule/retry.ts';
import { readCatalog, type Session } from './session.ts';

/** A reader this many versions behind is rebuilt in full, so that its input's log cannot grow for ever. */
const LONGEST_LAG = 10_000;

/** Drops what a killed or failed run staged. Only the holder of the writer's lock may call it. */
export async function dropDebris({ catalog, store }: Session, connection: Connection): Promise<void> {
  const logs = new Set(
    store
      .relations()
      .flatMap(([key, { loggedUpTo }]) => (loggedUpTo === undefined ? [] : [changeLogOf(store, key).identifier])),
  );
  const logName = new RegExp(`^${LOG_PREFIX}[0-9a-f]{20}$`);
  const isSpentLog = (identifier: string): boolean => logName.test(identifier) && !logs.has(identifier);
  for (const { name, kind } of catalog.all()) {
    if (
      !isStageName(name) &&
      !(isSpentLog(name.identifier) && store.key(name) === store.key(store.table(name.identifier)))
    )
      continue;
    await connection.drop(name, kind);
    catalog.set(name, undefined);
  }
}

/** Forgets the logged changes that every model, and the lake, has taken in. */
async function pruneChangeLogs({ store, manifest }: Session, connection: Connection): Promise<void> {
  const states = store.relations();
  const inLake = Object.values(manifest.target.lake ? manifest.nodes : {}).flatMap((node) =>
    'lake' in node && node.lake ? (store.lake(node.relation) ?? []) : [],
  );
  const models = states.filter(([, { nodeId }]) => manifest.nodes[nodeId] && isPartitioned(manifest.nodes[nodeId]));
  const readers = [...models.map(([, state]) => state), ...inLake];
  const spent = states.filter(
    ([key, { loggedUpTo, logSince }]) =>
      loggedUpTo !== undefined &&
      !readers.some(({ inputs }) => {
        const seen = inputs?.[key];
        return typeof seen === 'number' && seen >= logSince && seen < loggedUpTo && loggedUpTo - seen < LONGEST_LAG;
      }),
  );
  if (spent.length === 0) return;
  await store.commit(connection, (changes) => {
    for (const [key, state] of spent) {
      changes.setRelation(key, {
        ...state,
        logSince: Math.max(state.logSince, state.loggedUpTo ?? 0),
        loggedUpTo: undefined,
      });
    }
  });
}

export async function tidyUp(session: Session): Promise<void> {
  await readCatalog(session);
  await session.adapter.withConnection(async (connection) => {
    await withRetries(session, connection, (current) => pruneChangeLogs(session, current));
    await dropDebris(session, connection);
  });
}
