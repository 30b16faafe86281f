import { FILES_TABLE, REJECTS_TABLE, STREAMS_TABLE } from '../../state/ingest-tables.ts';
import type { RawSource } from '../raw-source.ts';

/** Makes the next ingest read a source's files and topics from the start. Call it inside a transaction. */
export async function clearCheckpoints(
  source: RawSource,
  { keepsForgotten }: { readonly keepsForgotten: boolean },
): Promise<void> {
  const { connection } = source.context;
  const isForgotten = keepsForgotten ? `record like '%"skipped":"forgotten"%'` : 'false';
  await connection.run(`delete from ${source.table(FILES_TABLE)} where ${source.isMine} and not (${isForgotten})`);
  await connection.run(`delete from ${source.table(STREAMS_TABLE)} where ${source.isMine} and feed = 'kafka'`);
  await connection.run(`delete from ${source.table(REJECTS_TABLE)} where ${source.isMine}`);
  source.stamps = new Map();
}
