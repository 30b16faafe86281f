import { EtlError } from '../core/errors.ts';
import { LOADS_TABLE } from '../state/ingest-tables.ts';
import type { TableContext } from './context.ts';
import { newPointNumber, readRestorePoint, writeRestorePoint } from './restore-point.ts';
import { rowsIn, type StoredTable, type TableChange } from './stored-table.ts';

// A source's table in the lake may be the only copy of its rows, so it is replaced only by what has grown from it.

/** A lake that was set back this many commits is still known for the warehouse's own. */
const POINTS_KEPT = 100;

export class ForeignBronze extends EtlError {
  constructor(url: string) {
    super(`${url} holds rows that this warehouse may not have, so it is left as it is`, {
      notes: [
        'If the warehouse or its raw table was lost or set back, `etl lake restore --replace` brings them into it.',
        "If this warehouse is the right one, `etl lake publish --take-over` replaces the lake's tables.",
      ],
    });
  }
}

/** Unless `isFollowed`, which says that every change since is known, it also makes sure that no row has vanished. */
export async function requireOwnBronze(
  context: TableContext,
  { restorePoint }: StoredTable,
  isFollowed: boolean,
): Promise<void> {
  const { store, connection, storage, table } = context;
  const { dialect } = connection;
  if (restorePoint === undefined) return;
  if (!store.lake(table.node.relation)?.restorePoints?.includes(restorePoint)) throw new ForeignBronze(storage.url);
  if (isFollowed) return;
  const point = await readRestorePoint(storage, restorePoint);
  const { rows } = await connection.query(`select
    (select count(*) from ${dialect.relation(table.node.relation)}),
    (select sum(row_count - removed_count) from ${dialect.relation(store.table(LOADS_TABLE.name))}
      where source = ${dialect.literal(table.label)} and load_id > ${point.lastLoad})`);
  const [count, gained] = rows[0] ?? [];
  if (Number(count) < point.rows + Number(gained)) throw new ForeignBronze(storage.url);
}

/** Commits a source's files together with its checkpoints. */
export async function commitBronze(
  context: TableContext,
  stored: StoredTable,
  change: TableChange,
  lastLoad: number,
): Promise<void> {
  const { store, connection, table } = context;
  // With nothing loaded there is nothing to restore, and nothing to keep other warehouses from.
  if (lastLoad === 0 && stored.restorePoint === undefined) return stored.commit(change);
  const restorePoint = newPointNumber(stored.restorePoint);
  const rows = rowsIn(stored.files) - rowsIn(change.removed) + rowsIn(change.added);
  const dropEarlier = await writeRestorePoint(context, restorePoint, { source: table.label, lastLoad, rows });
  // After a kill, the warehouse must know either point for its own.
  const known = store.lake(table.node.relation);
  const before = known?.restorePoints ?? [];
  const points = new Set([restorePoint, ...before.filter((point) => point === stored.restorePoint), ...before]);
  const state = { ...known, restorePoints: [...points].slice(0, POINTS_KEPT) };
  await store.commit(connection, (changes) => changes.setLake(table.node.relation, state));
  await stored.commit({ ...change, restorePoint });
  await dropEarlier();
}
