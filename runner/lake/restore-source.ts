import type { Connection } from '../adapters/adapter.ts';
import { EtlError } from '../core/errors.ts';
import { digest } from '../core/hash.ts';
import { beside, type RelationName } from '../core/relation.ts';
import type { Row } from '../core/table.ts';
import { counted } from '../core/text.ts';
import { KAFKA_COLUMNS, SYSTEM_COLUMNS } from '../ingest/columns/column.ts';
import { lit, quote } from '../ingest/decode/sql.ts';
import { createRawTable } from '../ingest/load/align.ts';
import type { SourceRecord } from '../ingest/raw-source.ts';
import { Workspace } from '../ingest/workspace.ts';
import { recordLoad } from '../state/change-log.ts';
import { INGEST_TABLES, LOADS_TABLE, REJECTS_TABLE, SOURCES_TABLE } from '../state/ingest-tables.ts';
import { batchesOf } from '../storage/batches.ts';
import { localCopy } from '../storage/open.ts';
import type { Storage } from '../storage/storage.ts';
import type { LakeContext } from './context.ts';
import { readSql } from './file-formats.ts';
import type { RestorePoint } from './restore-point.ts';
import type { Shape } from './shape.ts';
import { type LakeFile, OWN_FOLDER } from './stored-table.ts';
import type { LakeTable } from './tables.ts';

/** What the lake has of one source. */
export interface Backup {
  readonly table: LakeTable;
  readonly storage: Storage;
  readonly shape: Shape;
  readonly files: readonly LakeFile[];
  readonly number: number;
  readonly point: RestorePoint;
}

/** Files are fetched about this much at a time, which bounds the temporary space. */
const BATCH_BYTES = 2 ** 28;

/** Fills a table aside, so that the raw table stays as it is unless all of the rows arrive. */
async function stageRows(
  connection: Connection,
  { table, storage, shape, files, point }: Backup,
): Promise<RelationName> {
  const staged = beside(table.node.relation, `etl_raw_${digest(table.label, 20)}`);
  const { columns }: SourceRecord = JSON.parse(String(point.state[SOURCES_TABLE.name]?.[0]?.record));
  const hasKafkaColumns = shape.columns.some(({ name }) => name in KAFKA_COLUMNS);
  const system = Object.entries({ ...SYSTEM_COLUMNS, ...(hasKafkaColumns && KAFKA_COLUMNS) });
  const all = [...columns, ...system.map(([name, type]) => ({ name, type }))];
  const values = all.map(
    ({ name, type }) => `cast(${/\]$|^(struct|map)/i.test(type) ? `json(${quote(name)})` : quote(name)} as ${type})`,
  );
  await connection.createSchema(staged);
  await connection.drop(staged, 'table');
  await createRawTable(connection, staged, columns, hasKafkaColumns);
  try {
    let rows = 0;
    for (const batch of batchesOf(files, BATCH_BYTES)) {
      await Workspace.use(connection, async (workspace) => {
        // A publish that was killed may have added later loads to a file.
        const sql = `select ${values} from (${await readSql(workspace, storage, shape, batch)}) where _load_id <= ${point.lastLoad}`;
        rows += await connection.transaction(() =>
          connection.insertFromLocal(
            staged,
            all.map(({ name }) => name),
            sql,
          ),
        );
      });
    }
    if (rows !== point.rows)
      throw new EtlError(`${storage.url} has ${counted(rows, 'row')}, and should have ${point.rows}`);
    return staged;
  } catch (error) {
    await connection.drop(staged, 'table').catch(() => undefined);
    throw error;
  }
}

async function rejectsSql(workspace: Workspace, { storage, point: { rejects } }: Backup): Promise<string | undefined> {
  if (!rejects) return undefined;
  const file = (await storage.list(OWN_FOLDER)).find(({ path }) => path === rejects);
  if (!file) throw new EtlError(`${storage.url}/${rejects} is missing, and with it the rejected records`);
  const path = await localCopy(storage, file, () => workspace.newPath());
  return `select ${Object.keys(REJECTS_TABLE.columns).map(quote)} from read_parquet(${lit(path)}, hive_partitioning = false)`;
}

/** `leastLoad` is above every load in the lake, so that no source that is restored later brings the same number. */
export async function restoreSource(
  context: LakeContext,
  connection: Connection,
  workspace: Workspace,
  backup: Backup,
  leastLoad: number,
): Promise<void> {
  const { store } = context;
  const { dialect } = connection;
  const { table, storage, point, number } = backup;
  const { relation, id: nodeId } = table.node;
  const startedAt = Date.now();
  const stateTable = (name: string): string => dialect.relation(store.table(name));
  const rejects = await rejectsSql(workspace, backup);
  const staged = await stageRows(connection, backup);
  const taken = await connection.query(`select load_id, source from ${stateTable(LOADS_TABLE.name)}`);
  const others = new Set(taken.rows.flatMap(([id, source]) => (source === table.label ? [] : [id])));
  const lastLoad = taken.rows.reduce(
    (most, [id]) => Math.max(most, Number(id)),
    store.relation(relation)?.version ?? 0,
  );
  const loadId = Math.max(lastLoad + 1, leastLoad);

  // Where DDL commits at once, a kill from here on leaves rows without checkpoints, which no ingest adds to.
  await connection.transaction(async () => {
    for (const { name } of INGEST_TABLES)
      await connection.run(`delete from ${stateTable(name)} where source = ${dialect.literal(table.label)}`);
  });
  const replaces = (await connection.columns(relation)).length > 0 ? 'table' : undefined;
  await connection.swap([{ staged, target: relation, replaces }]);
  const columns = await connection.columns(relation);
  await store.commit(connection, async (changes) => {
    const own: Row = {
      load_id: loadId,
      source: table.label,
      kind: 'restore',
      origins: storage.url,
      row_count: 0,
      reject_count: 0,
      removed_count: 0,
      loaded_at: new Date().toISOString(),
      seconds: (Date.now() - startedAt) / 1000,
    };
    const loads = [...(point.state[LOADS_TABLE.name] ?? []).filter((load) => !others.has(load.load_id ?? null)), own];
    for (const { name, columns } of INGEST_TABLES) {
      const rows = (name === LOADS_TABLE.name ? loads : (point.state[name] ?? [])).map((row) =>
        Object.entries(columns).map(([column, type]) => {
          const cell = row[column] ?? null;
          return type === 'timestamp' && cell ? String(cell).replace('T', ' ').replace('Z', '') : cell;
        }),
      );
      await connection.insertRows(store.table(name), Object.keys(columns), rows);
    }
    if (rejects)
      await connection.insertFromLocal(store.table(REJECTS_TABLE.name), Object.keys(REJECTS_TABLE.columns), rejects);
    recordLoad(changes, store, relation, { nodeId, loadId, columns, hasLoggedRows: false, isReshaped: true });
    changes.setLake(relation, { restorePoints: [number] });
  });
}
