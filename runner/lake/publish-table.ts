import type { Connection } from '../adapters/adapter.ts';
import { EtlError } from '../core/errors.ts';
import { digest } from '../core/hash.ts';
import { Workspace } from '../ingest/workspace.ts';
import type { LakeSettings } from '../project/schema/lake.ts';
import type { LakeState } from '../state/records.ts';
import type { Storage } from '../storage/storage.ts';
import { copyBlobs } from './blobs.ts';
import type { LakeContext, Offer } from './context.ts';
import type { Registrar } from './glue/registrar.ts';
import { openTable, untilCommitted } from './open-table.ts';
import { type FilePlan, type Planning, planAppend, planComparison } from './plan-files.ts';
import { hasLostRows, newPointNumber, readRestorePoint, writeRestorePoint } from './restore-point.ts';
import { mappingOf } from './shape.ts';
import type { LakeFile, StoredTable } from './stored-table.ts';
import { presentSizes } from './table-files.ts';
import { settingsDigest } from './tables.ts';
import { WarehouseRows } from './warehouse-rows.ts';
import { writeFiles } from './write-files.ts';

export interface PublishOptions {
  /** Take nothing on trust: compare every partition, and look for every file. */
  readonly isThorough?: boolean | undefined;
  /** Replace what another warehouse or program wrote. */
  readonly takeOver?: boolean | undefined;
}

export interface Publishing extends LakeContext, PublishOptions {
  readonly settings: LakeSettings;
  readonly lake: Storage;
  readonly registrar: Registrar | undefined;
}

export interface Published {
  readonly added: readonly LakeFile[];
  readonly removed: readonly LakeFile[];
  readonly isCommitted: boolean;
  /** It had been published before, and was gone. */
  readonly wasLost: boolean;
}

/** The lake's copy of a source may be the only one of what it holds. */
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

/** A file that is gone or has another size is no longer known to hold anything. */
async function verified(storage: Storage, files: readonly LakeFile[]): Promise<LakeFile[]> {
  const sizes = await presentSizes(storage);
  return files.map((file) => (sizes.get(file.path) === file.size ? file : { ...file, digest: undefined }));
}

/** `since` is what the lake is known to hold. */
async function plan(
  { store }: Publishing,
  { table: { node }, changedRows }: Offer,
  planning: Planning,
  stored: StoredTable,
  since: LakeState['inputs'],
): Promise<FilePlan> {
  const changed = since && changedRows(since);
  const suspects = changed ? await planning.rows.partitionsOf(changed) : undefined;
  if (node.kind !== 'source') return planComparison(planning, suspects, stored.isPlain);
  const seen = Number(since?.[store.key(node.relation)]);
  const isAppend = suspects && (store.relation(node.relation)?.loggedUpTo ?? 0) <= seen;
  // A source's old files must outlast a kill, since the last restore point goes with them.
  return isAppend ? planAppend(planning, suspects, seen) : planComparison(planning, suspects, false);
}

async function attempt(
  context: Publishing,
  offer: Offer,
  connection: Connection,
  workspace: Workspace,
): Promise<Published> {
  const { store, lake, settings, isThorough, takeOver } = context;
  const { table, lastLoad } = offer;
  const { node } = table;
  const storage = lake.at(table.path);
  const place = digest(storage.url, 12);
  const remember = (state: LakeState): Promise<void> =>
    store.commit(connection, (changes) => changes.setLake(node.relation, state));

  const known = store.lake(node.relation) ?? {};
  const stored = await openTable(storage, workspace, table, takeOver);
  const { token: tokenBefore, restorePoint: pointBefore } = stored;
  const isOwn =
    pointBefore === undefined ||
    Object.values(known.restorePoints ?? {})
      .flat()
      .includes(pointBefore);
  if (!isOwn && !takeOver) throw new ForeignBronze(storage.url);
  const mapping = mappingOf(table, await connection.columns(node.relation));
  const { shape } = mapping;
  const state = { settings: settingsDigest(settings, table), shape: digest(shape), inputs: offer.versions, lastLoad };
  const isInStep =
    !!tokenBefore && known.token === tokenBefore && known.settings === state.settings && known.shape === state.shape;
  const since = isInStep && !isThorough ? known.inputs : undefined;

  const files = isThorough ? await verified(storage, stored.files) : stored.files;
  const rows = new WarehouseRows(connection, workspace, node.relation, mapping);
  const { rowsSql, jobs, removed } = await plan(
    context,
    offer,
    { local: workspace.local, rows, shape, files },
    stored,
    since,
  );
  if (!takeOver && pointBefore !== undefined && !(since && offer.changedRows(since))) {
    if (await hasLostRows(context, connection, table, await readRestorePoint(storage, pointBefore)))
      throw new ForeignBronze(storage.url);
  }
  if (node.kind === 'source') {
    await copyBlobs(context, connection, lake, node, { direction: 'to lake', afterLoad: since && known.lastLoad });
  }
  const isPointOutdated = lastLoad !== undefined && (!isInStep || known.lastLoad !== lastLoad);
  const isCommitted = jobs.length + removed.length > 0 || stored.isOutdated(shape) || isPointOutdated;
  let added: LakeFile[] = [];
  if (isCommitted) {
    await stored.announce(
      jobs.map(({ path }) => path),
      shape,
    );
    added = await writeFiles(workspace, storage, shape, rowsSql, jobs);
    if (lastLoad === undefined || (lastLoad === 0 && pointBefore === undefined))
      await stored.commit({ shape, added, removed });
    else {
      const restorePoint = newPointNumber(pointBefore);
      const count = (some: readonly LakeFile[]): number => some.reduce((sum, file) => sum + file.rows, 0);
      const facts = { source: table.label, lastLoad, rows: count(files) - count(removed) + count(added) };
      const dropEarlier = await writeRestorePoint(context, { connection, workspace, storage }, restorePoint, facts);
      // After a kill, the warehouse must know either point for its own.
      await remember({
        ...known,
        restorePoints: { ...known.restorePoints, [place]: [pointBefore ?? 0, restorePoint] },
      });
      await stored.commit({ shape, added, removed, restorePoint });
      await dropEarlier();
    }
  }
  if (isCommitted || !since) await context.registrar?.register(table, storage, stored, since && [...added, ...removed]);
  const restorePoints =
    stored.restorePoint === undefined
      ? known.restorePoints
      : { ...known.restorePoints, [place]: [stored.restorePoint] };
  await remember({ ...state, token: stored.token, restorePoints });
  return { added, removed, isCommitted, wasLost: !tokenBefore && known.settings === state.settings };
}

/** Makes a table in the lake equal to the warehouse's. */
export function publishTable(context: Publishing, offer: Offer): Promise<Published> {
  return context.adapter.withConnection((connection) =>
    untilCommitted(context.signal, () =>
      Workspace.use(connection, (workspace) => attempt(context, offer, connection, workspace)),
    ),
  );
}
