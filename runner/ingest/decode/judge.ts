import { didYouMean } from '../../core/suggest.ts';
import { counted, listed } from '../../core/text.ts';
import { type ColumnSpec, isTemporal } from '../columns/column.ts';
import { excerpt, FileProblem } from '../read/problem.ts';
import { carriesBlob, fieldsOf } from './bind.ts';
import type { Decoded, StagedSet } from './decode.ts';
import type { Misfits, PartSurvey } from './survey.ts';

/** Without `max_bad_share`, a file fails when most of it is bad, and that is more than a few records. */
const DEFAULT_BAD_SHARE = 0.5;
const FEW_RECORDS = 9;

export function misfitText({ first }: Misfits, { name, type }: ColumnSpec): string {
  return `${excerpt(first.text)} in \`${name}\` is not ${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;
}

export function misfitAdvice({ type }: ColumnSpec, setting = '`data_type`'): string {
  const format = isTemporal(type) ? ', give the `timestamp_format` or `epoch_unit`' : '';
  return `Correct the value, list it in \`null_values\`${format}, or change the column's type in ${setting}.`;
}

/** The fields of a set that no column takes. */
export function unusedFields({ plan, survey }: StagedSet): string[] {
  const used = new Set(plan.matches.flatMap(fieldsOf));
  return [
    ...plan.split.fields.filter((_, index) => !used.has(index)).map(({ name }) => name),
    ...survey.otherKeys.keys(),
  ];
}

/** The listed columns that nothing in a set fills. */
export function absentColumns({ plan, survey }: StagedSet, columns: readonly ColumnSpec[]): ColumnSpec[] {
  if (![...survey.parts.values()].some(({ rows }) => rows > 0)) return [];
  return columns.filter((column, index) => {
    const match = plan.matches[index];
    if (!match || column.basis === 'folder' || (column.basis === 'blob' && !carriesBlob(column))) return false;
    return match.path ? !survey.filled.has(index) : fieldsOf(match).length === 0;
  });
}

function tooManyBad(
  part: number,
  found: PartSurvey,
  set: StagedSet,
  columns: readonly ColumnSpec[],
  share: number,
): FileProblem {
  const [worst] = set.survey.misfits.filter((misfits) => misfits.part === part).sort((a, b) => b.count - a.count);
  const column = worst && worst.count > found.rejects ? columns[worst.column] : undefined;
  const { position, text } = (column ? worst?.first : found.firstReject) ?? {};
  const cause = column && worst ? misfitText(worst, column) : text;
  const total = counted(found.rows + found.rejects, 'record');
  const advice = column ? misfitAdvice(column) : 'Check `format`, `delimiter` and `header`.';
  return new FileProblem(
    `${cause}; ${counted(found.bad, '', '').trim()} of ${total} ${found.bad === 1 ? 'is' : 'are'} bad, over \`max_bad_share: ${share}\``,
    `${advice} To load what is good, raise \`max_bad_share\`.`,
    position,
  );
}

function nothingMatches(set: StagedSet, columns: readonly ColumnSpec[]): FileProblem | undefined {
  const own = set.plan.split.fields.length;
  const wanted = columns.filter(({ basis }) => basis !== 'folder').map(({ name, from }) => from ?? name);
  const unused = unusedFields(set);
  if (wanted.length === 0 || unused.length === 0 || set.plan.matches.flatMap(fieldsOf).some((index) => index < own))
    return undefined;
  const hint = wanted.map((name) => didYouMean(name, unused)).find(Boolean) ?? '';
  const setting =
    set.plan.set.layout.kind === 'json' ? '`records` if the records are in an array' : '`header` and `delimiter`';
  return new FileProblem(
    `has none of the columns (${listed(wanted)}), but ${listed(unused.map((name) => excerpt(name)))}${hint}`,
    `Check the columns' names and \`from\`, and ${setting}; or narrow \`files\`. \`max_bad_share: 1\` loads it anyway.`,
  );
}

/** The files that must not be loaded, since they would be misread or fill the table with NULLs. */
export function judgeFiles(
  { staged, styles, columns }: Decoded,
  maxBadShare: number | undefined,
): Map<number, FileProblem> {
  const problems = new Map<number, FileProblem>();
  for (const set of staged) {
    const mismatch = maxBadShare === 1 ? undefined : nothingMatches(set, columns);
    for (const [part, found] of set.survey.parts) {
      const share = maxBadShare ?? DEFAULT_BAD_SHARE;
      const isTooBad =
        found.bad > share * (found.rows + found.rejects) && (maxBadShare !== undefined || found.bad > FEW_RECORDS);
      const problem =
        styles.get(part)?.problem ??
        (found.rows > 0 ? mismatch : undefined) ??
        (isTooBad ? tooManyBad(part, found, set, columns, share) : undefined);
      if (problem) problems.set(part, problem);
    }
  }
  return problems;
}
