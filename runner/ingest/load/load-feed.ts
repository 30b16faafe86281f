import { digest } from '../../core/hash.ts';
import { STREAMS_TABLE } from '../../state/ingest-tables.ts';
import type { IngestContext, LoadCounts } from '../context.ts';
import type { FeedKind, ReadFeed, RecordBatch, StreamCheckpoint } from '../feed.ts';
import type { RawSource } from '../raw-source.ts';
import { commitLoad } from './commit.ts';

const READERS: Readonly<Record<FeedKind, () => Promise<ReadFeed>>> = {
  kafka: async () => (await import('../kafka/read-kafka.ts')).readKafka,
  tcp: async () => (await import('../tcp/read-tcp.ts')).readTcp,
};

export async function readCheckpoints(source: RawSource, feed: FeedKind): Promise<StreamCheckpoint[]> {
  const sql = `select origin, position, detail from ${source.table(STREAMS_TABLE)} where ${source.isMine} and feed = '${feed}'`;
  const { rows } = await source.context.connection.query(sql);
  return rows.map(([origin, position, detail]) => ({
    origin: String(origin),
    position: Number(position),
    detail: detail === null ? undefined : String(detail),
  }));
}

/** Reads what is new in a stream. Each batch commits with its checkpoints. */
export async function loadFeed(
  source: RawSource,
  feed: FeedKind,
  context: IngestContext,
  read?: ReadFeed,
): Promise<void> {
  const { connection, store } = context;
  const checkpoints = await readCheckpoints(source, feed);
  const stored = new Set(checkpoints.map(({ origin }) => origin));
  const idOf = (origin: string): string => digest([source.label, feed, origin]);
  let startedAt = Date.now();

  async function load({ recordsSql, checkpoints }: RecordBatch): Promise<LoadCounts> {
    const write = async (): Promise<void> => {
      const ids = checkpoints.filter(({ origin }) => stored.has(origin)).map(({ origin }) => `'${idOf(origin)}'`);
      if (ids.length > 0) await connection.run(`delete from ${source.table(STREAMS_TABLE)} where id in (${ids})`);
      const rows = checkpoints.map(({ origin, position, detail }) => [
        idOf(origin),
        source.label,
        feed,
        origin,
        position,
        detail ?? null,
      ]);
      await connection.insertRows(store.table(STREAMS_TABLE.name), Object.keys(STREAMS_TABLE.columns), rows);
    };
    const { rows, rejects } = source.tally;
    if (recordsSql === undefined) await commitLoad(source, { write });
    else await (await import('./load-messages.ts')).loadMessages(source, { feed, recordsSql, startedAt, write });
    for (const { origin } of checkpoints) stored.add(origin);
    startedAt = Date.now();
    return { rows: source.tally.rows - rows, rejects: source.tally.rejects - rejects };
  }

  await (read ?? (await READERS[feed]()))(source.node, context, { checkpoints, load });
}
