import { EngineError } from '../../adapters/adapter.ts';
import type { TextShape } from '../../adapters/file-reading.ts';
import type { Cell } from '../../core/table.ts';
import type { ColumnSpec } from '../columns/column.ts';
import { fieldsOf, matchColumns } from '../decode/bind.ts';
import { decode, MISSING_MARKERS, stagedSql } from '../decode/decode.ts';
import { folderFields, foldersOf } from '../files/folders.ts';
import { type FileJob, stageFiles } from '../files/stage-files.ts';
import { type Chunks, peek, unpacked } from '../read/bytes.ts';
import { LF } from '../read/lines.ts';
import { FileProblem } from '../read/problem.ts';
import type { FileInput } from '../read/reader.ts';
import type { Workspace } from '../workspace.ts';
import { cleanPlan } from './clean-plan.ts';

const SAMPLE_BYTES = 2 ** 16;

export interface Sampled {
  readonly text: TextShape;
  /** With those that the sample added or gave a type. */
  readonly columns: readonly ColumnSpec[];
  readonly guesses: string[];
}

async function* firstLines(job: FileJob, size: number, chunks: Chunks): Chunks {
  const packed = await peek(chunks, (head) => head.length >= 2);
  const { head, all } = await peek(
    unpacked(packed.head, packed.all, size, job.spec),
    (head) => head.length >= SAMPLE_BYTES,
  );
  const sample = Buffer.from(head.subarray(0, head.lastIndexOf(LF, SAMPLE_BYTES) + 1));
  // Leaving the loop closes the file.
  let pieces = 0;
  for await (const _ of all) if (++pieces > 1) break;
  yield sample;
}

/** The shape of a file's first lines, if they are clean. */
export async function sampleShape(
  workspace: Workspace,
  job: FileJob,
  input: FileInput,
  chunks: Chunks,
): Promise<Sampled | undefined> {
  try {
    const { decoded, files } = await stageFiles(workspace, {
      ...job,
      inputs: [{ ...input, part: 0, chunks: firstLines(job, input.size, chunks) }],
    });
    const [set, guesses = []] = [decoded.staged[0], files.get(0)?.guesses];
    const plan = await cleanPlan(workspace.local, decoded, job.spec);
    if (!plan || !set || guesses.some((guess) => !guess.startsWith('delimiter'))) return undefined;
    const { layout } = set.plan.set;
    const csv = layout.kind === 'csv' ? { header: plan.header ?? '', delimiter: layout.delimiter } : undefined;
    const fields = set.plan.split.fields.map(({ name }) => name);
    return { text: { fields, line: plan.line, csv }, columns: decoded.columns, guesses };
  } catch (error) {
    if (error instanceof EngineError || error instanceof FileProblem) return undefined;
    throw error;
  }
}

/** For each column, the one field that fills it. Undefined unless each field fills one column, all by itself. */
export function plainMatch(
  columns: readonly ColumnSpec[],
  fields: readonly string[],
): (number | undefined)[] | undefined {
  const matches = matchColumns(columns, fields);
  const sources = matches.map(({ whole }) => whole[0]);
  const isPlain =
    matches.every((match) => fieldsOf(match).length === Math.min(match.whole.length, 1)) &&
    fields.every((_, field) => sources.filter((source) => source === field).length === 1);
  return isPlain ? sources : undefined;
}

/** By part, what its `name=value` folders give each column. A part with a value that does not fit is left out. */
export async function folderValues(
  workspace: Workspace,
  job: FileJob,
  parts: readonly number[],
): Promise<Map<number, readonly Cell[]>> {
  const outerFields = folderFields(job.inputs.map(({ path }) => foldersOf(path)));
  if (outerFields.length === 0) return new Map(parts.map((part) => [part, []]));
  const sql = `select unnest([${parts}]) as part, 1 as position, false as is_tail, cast(null as varchar) as problem, '{}' as text`;
  const decoded = await decode(workspace, {
    sets: [{ layout: { kind: 'json' }, sql, parts, bytes: 0 }],
    columns: job.columns,
    outerFields,
    options: job.spec,
    markers: MISSING_MARKERS,
  });
  const isSame = decoded.columns.every(({ type }, index) => type === job.columns[index]?.type);
  const { rows } = await workspace.local.query(
    `select part, ${job.columns.map((_, index) => `c${index}`)} from (${stagedSql(decoded)}) where extra is null and reason is null`,
  );
  return new Map(
    rows.flatMap(([part, ...values]) => (isSame && !decoded.styles.has(Number(part)) ? [[Number(part), values]] : [])),
  );
}
