import { EngineError } from '../../adapters/adapter.ts';
import type { FileReader, FilesRead } from '../../adapters/file-reading.ts';
import { digest } from '../../core/hash.ts';
import type { Cell } from '../../core/table.ts';
import { listed } from '../../core/text.ts';
import type { ColumnSpec } from '../columns/column.ts';
import { groupBy } from '../decode/infer.ts';
import { foldersOf, withFolderColumns } from '../files/folders.ts';
import type { Identified } from '../files/identify.ts';
import type { FileJob } from '../files/stage-files.ts';
import type { RemoteRows } from '../load/commit.ts';
import type { RawSource } from '../raw-source.ts';
import { namedFormat } from '../read/format.ts';
import type { FileInput, ReadFile } from '../read/reader.ts';
import type { Workspace } from '../workspace.ts';
import { allowsCleanPath } from './clean-plan.ts';
import { folderValues, plainMatch, type Sampled, sampleShape } from './remote-shape.ts';

/** So many files of a format are looked at for clean first lines. */
const MOST_SAMPLES = 3;

export interface RemoteFiles {
  /** For the files that are left. */
  readonly job: FileJob;
  /** `bases` has each part's `_sequence` less its position. */
  rows(bases: readonly number[]): RemoteRows;
}

interface Group extends FilesRead {
  readonly columns: readonly ColumnSpec[];
  readonly headLines: number;
  readonly files: ReadonlyMap<number, ReadFile>;
}

interface Task {
  readonly source: RawSource;
  readonly workspace: Workspace;
  readonly reader: FileReader;
  /** With the folders' columns. */
  readonly job: FileJob;
  readonly batch: readonly Identified[];
  readonly folders: ReadonlyMap<number, readonly Cell[]>;
}

async function readGroup(task: Task, inputs: readonly FileInput[], isParquet: boolean): Promise<Group | undefined> {
  const { source, workspace, reader, job, batch, folders } = task;
  const contentOf = ({ part }: FileInput): Identified['content'] => (batch[part] as Identified).content;
  let sample: Sampled | undefined;
  for (const input of isParquet ? [] : inputs.slice(0, MOST_SAMPLES))
    sample ??= await sampleShape(workspace, job, input, contentOf(input).read());
  const columns = sample?.columns ?? job.columns;
  if (isParquet ? job.addsColumns || columns.some(({ basis }) => basis === 'open') : !sample) return undefined;
  // Types that were found in a sample hold only if every file of the load bears them out.
  const needsAll = job.addsColumns || digest(columns) !== digest(job.columns);
  if (needsAll && inputs.length < job.inputs.length) return undefined;

  let sources: readonly (number | undefined)[] | undefined;
  const wereLocal = inputs.map(({ localPath }) => localPath?.());
  const read = await reader.read({
    files: inputs.map((input) => ({
      part: input.part,
      path: input.path,
      size: input.size,
      contentSize: contentOf(input).size,
    })),
    text: sample?.text,
    types: columns.map(({ type }) => type),
    match: (fields) => (sources = plainMatch(columns, fields)),
    nullValues: job.spec.null_values ?? [],
    timezone: job.spec.timezone ?? 'UTC',
  });
  if (!read) return undefined;
  const isFolder = (part: number, index: number): boolean => (folders.get(part)?.[index] ?? null) !== null;
  const files = new Map<number, ReadFile>();
  for (const [at, { part, localPath }] of inputs.entries()) {
    const { positions = 0, hasLastLineEnd } = read.clean.get(part) ?? {};
    const isFilledTwice = columns.some((_, index) => sources?.[index] !== undefined && isFolder(part, index));
    if (positions === 0 || isFilledTwice || localPath?.() !== wereLocal[at]) continue;
    files.set(part, {
      positions,
      tail: hasLastLineEnd ? undefined : positions,
      isOpenQuote: false,
      guesses: sample?.guesses ?? [],
    });
  }
  if (files.size === 0 || (needsAll && files.size < inputs.length))
    return void (await source.context.connection.drop(read.table, 'table'));
  for (const [index, { name, from, basis }] of columns.entries()) {
    const lacking =
      basis === 'folder' || sources?.[index] !== undefined
        ? []
        : inputs.filter(({ part }) => files.has(part) && !isFolder(part, index));
    if (lacking.length > 0)
      source.say('warn', `the field \`${from ?? name}\` is absent from ${listed(lacking.map(({ path }) => path))}`);
  }
  return { ...read, columns, files, headLines: sample?.text.csv ? 1 : 0 };
}

function rowsOf(
  { source, reader, job, folders }: Task,
  groups: readonly Group[],
  bases: readonly number[],
): RemoteRows {
  const { connection } = source.context;
  const { literal, relation, columnType } = connection.dialect;
  return {
    count: groups.reduce(
      (sum, { files, headLines }) =>
        [...files.values()].reduce((all, { positions }) => all + positions - headLines, sum),
      0,
    ),
    async insert(loadId, loadedAt) {
      for (const { table, columns, files, headLines } of groups) {
        const parts = [...files.keys()];
        const outer = columns.flatMap((_, index) =>
          parts.some((part) => (folders.get(part)?.[index] ?? null) !== null) ? [index] : [],
        );
        const facts = parts.map((part) => {
          const texts = outer.map((index) => literal(folders.get(part)?.[index] ?? null, 'text'));
          return `(${[part, literal(job.inputs[part]?.path ?? ''), bases[part], ...texts]})`;
        });
        const values = columns.map(({ type }, index) =>
          outer.includes(index) ? `cast(f${index} as ${columnType(type)})` : `c${index}`,
        );
        await reader.insert(
          source.node.relation,
          [...columns.map(({ name }) => name), '_origin', '_position', '_sequence', '_load_id', '_loaded_at'],
          `select ${values}, origin, position, base + position, ${loadId}, ${literal(loadedAt, 'timestamp')} from ${relation(table)}
           join (values ${facts}) as files (${['part', 'origin', 'base', ...outer.map((index) => `f${index}`)]}) using (part)
           where position > ${headLines}`,
        );
      }
    },
    async release() {
      for (const { table } of groups) await connection.drop(table, 'table');
    },
  };
}

/** Has the warehouse itself read the new files in which every record is plain. The others are staged here, in the same load. */
export async function stageRemote(
  source: RawSource,
  workspace: Workspace,
  given: FileJob,
  batch: readonly Identified[],
): Promise<RemoteFiles | undefined> {
  const reader = source.context.connection.files;
  const formatOf = ({ path }: FileInput): string => namedFormat(path, given.spec.format) ?? '';
  const inputs = given.inputs.filter(
    (input) =>
      batch[input.part]?.kind === 'new' &&
      /^(csv|jsonl?|parquet)$/.test(formatOf(input)) &&
      reader?.canReach(input.path),
  );
  if (!reader || inputs.length === 0 || !allowsCleanPath(given.spec)) return undefined;
  const job = {
    ...given,
    columns: withFolderColumns(
      given.columns,
      given.inputs.map(({ path }) => foldersOf(path)),
    ),
  };
  const folders = await folderValues(
    workspace,
    job,
    inputs.map(({ part }) => part),
  );
  const task = { source, workspace, reader, job, batch, folders };

  const groups: Group[] = [];
  for (const [format, alike] of groupBy(
    inputs.filter(({ part }) => folders.has(part)),
    formatOf,
  )) {
    const group = await readGroup(task, alike, format === 'parquet').catch((error: unknown) => {
      if (!(error instanceof EngineError) || error.isTransient || source.context.signal?.aborted) throw error;
      source.say(
        'info',
        `the cluster could not read ${listed(alike.map(({ path }) => path))}, so etl does: ${error.message.split('\n')[0]}`,
      );
      return undefined;
    });
    if (group) groups.push(group);
  }
  const taken = new Map(groups.flatMap(({ files }) => [...files]));
  if (taken.size === 0) return undefined;
  source.say('info', `the cluster read ${listed([...taken.keys()].map((part) => given.inputs[part]?.path ?? ''))}`);
  const columns = taken.size === given.inputs.length ? (groups[0]?.columns ?? given.columns) : given.columns;
  return { job: { ...given, columns, taken }, rows: (bases) => rowsOf(task, groups, bases) };
}
