import { EtlError } from '../core/errors.ts';
import { counted } from '../core/text.ts';
import { withStorage } from '../storage/open.ts';
import { inParallel } from '../storage/parallel.ts';
import { isFault } from '../storage/storage.ts';
import { ForeignBronze } from './bronze.ts';
import type { LakeContext, Offer } from './context.ts';
import { withRegistrar } from './glue/registrar.ts';
import { type Published, type Publishing, type PublishOptions, publishTable } from './publish-table.ts';
import { rowsIn } from './stored-table.ts';
import { type LakeTable, requireLake } from './tables.ts';

export interface PublishReport {
  readonly url: string;
  readonly published: readonly (Published & { readonly table: LakeTable })[];
  /** Tables that may not go out yet, and why. */
  readonly held: readonly { readonly table: LakeTable; readonly reason: string }[];
  /** The number of tables that are still behind because of the errors. */
  readonly behind: number;
  readonly errors: readonly EtlError[];
  /** There are errors, and each may pass by itself. */
  readonly isOutage: boolean;
}

export function describeChange({ added, removed }: Pick<Published, 'added' | 'removed'>): string {
  const written = new Set(added.map(({ path }) => path));
  const gone = removed.filter(({ path }) => !written.has(path)).length;
  return `${counted(rowsIn(added), 'row')} in ${counted(added.length, 'file')}${gone > 0 ? `, ${counted(gone, 'file')} removed` : ''}`;
}

async function publishAll(context: Publishing, offers: readonly Offer[]): Promise<PublishReport> {
  const published: (Published & { table: LakeTable })[] = [];
  const held: { table: LakeTable; reason: string }[] = [];
  const errors: EtlError[] = [];
  let [behind, isStopped, isOutage] = [0, false, true];

  const publishOne = async (offer: Offer): Promise<void> => {
    const { table } = offer;
    const reason = offer.objection();
    if (reason) return void held.push({ table, reason });
    behind++;
    if (isStopped) return;
    try {
      const result = await publishTable(context, offer);
      published.push({ ...result, table });
      if (!result.catalogError) behind--;
      else if (!errors.includes(result.catalogError)) errors.push(result.catalogError);
      isOutage &&= !result.catalogError || isFault(result.catalogError, 'outage');
      if (result.isCommitted)
        context.emit({ kind: 'message', level: 'debug', text: `${table.path}: ${describeChange(result)}` });
    } catch (error) {
      context.signal.throwIfAborted();
      if (!(error instanceof EtlError)) throw error;
      // After these the other tables would only fail in the same way, each after its own wait.
      const isGeneral = error instanceof ForeignBronze || isFault(error, 'outage') || isFault(error, 'shut out');
      if (isGeneral && isStopped) return;
      isStopped ||= isGeneral;
      isOutage &&= isFault(error, 'outage');
      const message = `${table.label} is not up to date in the lake: ${error.message}`;
      errors.push(error.at ? error : new EtlError(message, { at: table.node.at, notes: error.notes }));
    }
  };
  // Sources come first: they cannot be made again, and they show whether the lake is this warehouse's.
  const publishSome = async (some: readonly Offer[]): Promise<void> => {
    for (const isSource of [true, false]) {
      const alike = some.filter(({ table }) => (table.node.kind === 'source') === isSource);
      await inParallel(alike, publishOne, context.manifest.target.threads);
    }
  };

  const isDue = (offer: Offer): boolean => offer.isDue || !!context.isThorough;
  await publishSome(offers.filter(isDue));
  if (published.some(({ wasLost }) => wasLost)) await publishSome(offers.filter((offer) => !isDue(offer)));
  return { url: context.lake.url, published, held, behind, errors, isOutage: isOutage && errors.length > 0 };
}

/** Brings the lake up to date. A table that fails is reported, and stays as it was. */
export function publish(
  context: LakeContext,
  offers: readonly Offer[],
  options: PublishOptions = {},
): Promise<PublishReport> {
  const { manifest, signal } = context;
  const settings = requireLake(manifest.target);
  return withStorage(settings.url, manifest.target.storage, signal, (lake) =>
    withRegistrar(manifest.target, signal, (registrar) =>
      publishAll({ ...context, ...options, settings, lake, registrar }, offers),
    ),
  );
}
