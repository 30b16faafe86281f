import type { Connection } from '../../adapters/adapter.ts';

export interface Example {
  readonly position: number;
  readonly text: string;
}

export interface Misfits {
  readonly part: number;
  readonly column: number;
  readonly count: number;
  readonly first: Example;
  /** Some of them might be numbers or dates in another style. */
  readonly haveDigits: boolean;
}

export interface PartSurvey {
  readonly rows: number;
  readonly rejects: number;
  /** Records that were rejected or have a misfit, but for any that may be unfinished. */
  readonly bad: number;
  /** With its reason as the text. */
  readonly firstReject: Example | undefined;
}

/** What staging found in one set of records. */
export interface Survey {
  readonly parts: ReadonlyMap<number, PartSurvey>;
  readonly misfits: readonly Misfits[];
  /** JSON members that no column took, each with the first part that has it. */
  readonly otherKeys: ReadonlyMap<string, number>;
  /** The watched columns that got a value. */
  readonly filled: ReadonlySet<number>;
}

const MOST_OTHER_KEYS = 5000;

async function surveyMisfits(local: Connection, staged: string): Promise<Misfits[]> {
  const { rows } = await local.query(`
    select part, misfit.col, count(*), min(position), arg_min(misfit.value, position), bool_or(regexp_matches(misfit.value, '\\d'))
    from (select part, position, unnest(misfits) as misfit from ${staged}) group by all order by 1, 4, 2`);
  return rows.map(([part, column, count, position, text, haveDigits]) => ({
    part: Number(part),
    column: Number(column),
    count: Number(count),
    first: { position: Number(position), text: String(text) },
    haveDigits: haveDigits === true,
  }));
}

async function surveyOtherKeys(local: Connection, staged: string): Promise<Map<string, number>> {
  const { rows } = await local.query(`
    select key, min(part) from (
      select part, position, unnest(other_keys) as key, generate_subscripts(other_keys, 1) as nth
      from (select other_keys, min(part) as part, min(position) as position from ${staged} group by other_keys)
    ) group by key order by min(part), min(position), min(nth) limit ${MOST_OTHER_KEYS}`);
  return new Map(rows.map(([key, part]) => [String(key), Number(part)]));
}

export async function survey(local: Connection, staged: string, watched: readonly number[]): Promise<Survey> {
  const { rows } = await local.query(`
    select part, count(*), count(reason), count(misfits), count(other_keys),
      count(*) filter (not is_tail and (reason is not null or misfits is not null)),
      min(position) filter (reason is not null), arg_min(reason, position) filter (reason is not null)
      ${watched.map((index) => `, count(c${index}) filter (reason is null)`).join('')}
    from ${staged} group by part`);
  const parts = rows.map(([part, records, rejects, , , bad, position, reason]): [number, PartSurvey] => [
    Number(part),
    {
      rows: Number(records) - Number(rejects),
      rejects: Number(rejects),
      bad: Number(bad),
      firstReject: reason === null ? undefined : { position: Number(position), text: String(reason) },
    },
  ]);
  const hasAny = (cell: number): boolean => rows.some((row) => Number(row[cell]) > 0);
  return {
    parts: new Map(parts),
    misfits: hasAny(3) ? await surveyMisfits(local, staged) : [],
    otherKeys: hasAny(4) ? await surveyOtherKeys(local, staged) : new Map(),
    filled: new Set(watched.filter((_, index) => hasAny(8 + index))),
  };
}
