import { digest } from '../../core/hash.ts';
import { listed } from '../../core/text.ts';
import { stageClean } from '../clean/stage-clean.ts';
import type { RemoteFiles } from '../clean/stage-remote.ts';
import { declaresColumns } from '../columns/resolve.ts';
import type { Style } from '../decode/cast.ts';
import { startingColumns } from '../load/align.ts';
import type { RawSource } from '../raw-source.ts';
import { Workspace } from '../workspace.ts';
import type { FileRecord } from './file-record.ts';
import type { Identified } from './identify.ts';
import { type StagedFiles, stageFiles } from './stage-files.ts';

export interface StagedBatch extends StagedFiles {
  /** Whoever takes the batch closes it. */
  readonly workspace: Workspace;
  readonly remote: RemoteFiles | undefined;
  /** A digest of the columns that it started from. */
  readonly basis: string;
}

/** The unfinished lines that a grown file's new bytes go on with. Their rows make way for the finished ones. */
export function continuedTail(identified: Identified): FileRecord['tail'] {
  if (identified.kind !== 'grown') return undefined;
  const { tail, size } = identified.before;
  return tail?.isOpenQuote || !identified.content.prefixes.get(size)?.endsLine ? tail : undefined;
}

export function linesTaken(identified: Identified): number {
  const tail = continuedTail(identified);
  return tail ? tail.line - 1 : identified.kind === 'grown' ? identified.before.positions : 0;
}

export function earlierStyles(identified: Identified | undefined): readonly Style[] {
  return (identified?.kind === 'grown' && identified.before.styles) || [];
}

/** Reads and types files. What was staged `ahead` serves, unless a load has changed the source's columns since. */
export async function stageBatch(
  source: RawSource,
  batch: readonly Identified[],
  isFirst: boolean,
  ahead?: StagedBatch,
): Promise<StagedBatch> {
  const { connection } = source.context;
  const { columns } = startingColumns(source);
  const basis = digest(columns);
  if (ahead?.basis === basis) return ahead;
  await ahead?.workspace.close();
  const job = {
    spec: source.spec,
    columns,
    addsColumns: isFirst && !declaresColumns(source.node),
    inputs: batch.map((each, part) => ({
      ...each.file,
      part,
      chunks: each.content.read(),
      skip: linesTaken(each),
      localPath: each.content.localPath,
    })),
    earlierStyles: (part: number) => earlierStyles(batch[part]),
  };
  const workspace = await Workspace.open(connection);
  try {
    const remote =
      connection.files && (await (await import('../clean/stage-remote.ts')).stageRemote(source, workspace, job, batch));
    const clean = !remote && (await stageClean(workspace, job));
    if (clean) source.say('debug', `read as clean files: ${listed(batch.map(({ file }) => file.path))}`);
    return { ...(clean || (await stageFiles(workspace, remote?.job ?? job))), workspace, remote, basis };
  } catch (error) {
    await workspace.close();
    throw error;
  }
}
