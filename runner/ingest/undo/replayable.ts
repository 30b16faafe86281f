import { EtlError, UsageError } from '../../core/errors.ts';
import { counted, listed } from '../../core/text.ts';
import { REJECTS_TABLE } from '../../state/ingest-tables.ts';
import type { IngestContext } from '../context.ts';
import { type FileRecord, type FileRecords, isOfDelta } from '../files/file-record.ts';
import { identifyFiles } from '../files/identify.ts';
import { withFiles } from '../files/list-files.ts';
import { inRanges, type RowRange } from '../load/commit.ts';
import { readCheckpoints } from '../load/load-feed.ts';
import type { RawSource } from '../raw-source.ts';

export interface UndoContext extends IngestContext {
  /** Asks whether to go on. Absent when nobody is there to answer. */
  readonly confirm: ((question: string) => Promise<boolean>) | undefined;
}

/** The rows and rejects that came from one origin. */
interface Holding {
  readonly origin: string;
  readonly count: number;
  readonly least: number;
  readonly most: number;
}

async function holdings(source: RawSource, ranges: readonly RowRange[]): Promise<Holding[]> {
  const { connection } = source.context;
  const { dialect } = connection;
  const { rows } = await connection.query(`select origin, count(*), min(place), max(place) from (
      select _origin as origin, _position as place from ${dialect.relation(source.node.relation)} where ${inRanges(dialect, ranges)}
      union all
      select origin, position from ${source.table(REJECTS_TABLE)} where ${source.isMine} and ${inRanges(dialect, ranges, '')}
    ) as held group by origin order by origin`);
  return rows.map(([origin, count, least, most]) => ({
    origin: String(origin),
    count: Number(count),
    least: Number(least),
    most: Number(most),
  }));
}

/** Whether a file still holds all that was read from it, under any name. */
async function intactFiles(source: RawSource, records: FileRecords): Promise<(record: FileRecord) => boolean> {
  const { stamps, files } = await withFiles(source, async (listing) => ({
    stamps: new Map(listing.files.map(({ path, stamp }) => [path, stamp])),
    files: (await identifyFiles(source, listing, records)).files,
  }));
  const found = new Set(
    files.flatMap((file) => (file.kind === 'same' || file.kind === 'grown' ? [file.before.id] : [])),
  );
  return (record) => isOfDelta(record) || found.has(record.id) || stamps.get(record.path) === record.stamp;
}

/** Whether the broker still has the offsets that were read. */
async function retainedMessages(source: RawSource, context: IngestContext): Promise<(holding: Holding) => boolean> {
  const [topic, settings] = [source.spec.kafka?.topic, context.target.streams.kafka];
  if (!topic || !settings) return () => false;
  const [{ KafkaClient }, { originOf, planRead }] = await Promise.all([
    import('../kafka/client.ts'),
    import('../kafka/plan-read.ts'),
  ]);
  const plan = await planRead(
    KafkaClient.shared(context.streams, settings, context.root),
    topic,
    [],
    context.signal,
  ).catch((error: unknown) => {
    if (!(error instanceof EtlError) || context.signal?.aborted) throw error;
  });
  const isSameTopic = (await readCheckpoints(source, 'kafka')).every(({ detail }) => detail === plan?.topic.id);
  return ({ origin, least, most, count }) =>
    isSameTopic &&
    count <= most - least + 1 &&
    (plan?.ranges ?? []).some(
      ({ partition, from, to }) => origin === originOf(topic, partition) && from <= least && most < to,
    );
}

/** Returns only if the rows in `ranges` could be read again, or the user agrees to lose them. */
export async function confirmLoss(
  source: RawSource,
  context: UndoContext,
  records: FileRecords,
  ranges: readonly RowRange[],
): Promise<void> {
  const held = await holdings(source, ranges);
  if (held.length === 0) return;
  const isIntact = await intactFiles(source, records);
  const isAsked = ({ first, last }: RowRange): boolean =>
    ranges.some((range) => range.first <= last && first <= range.last);
  const files = new Map<string | undefined, boolean>();
  for (const record of records.all()) {
    for (const { origin } of record.ranges.filter(isAsked))
      files.set(origin, files.get(origin) !== false && isIntact(record));
  }
  const isRetained = held.some(({ origin }) => !files.has(origin))
    ? await retainedMessages(source, context)
    : () => false;
  const lost = held.filter((holding) => !(files.get(holding.origin) ?? isRetained(holding)));
  if (lost.length === 0) return;
  const total = counted(
    lost.reduce((sum, { count }) => sum + count, 0),
    'record',
  );
  const warning = `${source.label} has ${total} from ${listed(lost.map(({ origin }) => origin))}, which cannot be read again`;
  if (!context.confirm)
    throw new UsageError(warning, { notes: ['Nothing was changed. To remove them for good, add --yes.'] });
  if (!(await context.confirm(`${warning}. Remove them for good?`))) throw new EtlError('nothing was changed');
}
