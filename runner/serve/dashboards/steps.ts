import type { Column } from '../../core/table.ts';
import { counted } from '../../core/text.ts';
import { type ChartQuery, isTime } from './chart-query.ts';

const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800, month: 2_629_800, year: 31_557_600 };
const SIZES = { second: [1, 5, 15], minute: [1, 5, 15], hour: [1, 3, 6], day: [1], week: [1], month: [1], year: [1] };
const TIME_STEPS = Object.entries(SIZES).flatMap(([unit, sizes]) =>
  sizes.map((size) => ({ unit, size, seconds: size * SECONDS[unit as keyof typeof SECONDS] })),
);
/** A look at this many rows mostly shows that there are too many values, without a pass over all of them. */
const GLANCE_ROWS = 20_000;

async function hasMoreThan(query: ChartQuery, x: string, most: number): Promise<boolean> {
  for (const rest of [`limit ${GLANCE_ROWS}`, `group by 1 limit ${most + 1}`]) {
    const { rows } = await query.select([x], rest, (sql) => `select count(distinct etl_0) from (${sql}) as etl_rows`);
    if (Number(rows[0]?.[0]) > most) return true;
  }
  return false;
}

/** The SQL of a time or a number, rounded down to steps when it has more than `most` values. */
export async function inSteps(query: ChartQuery, x: string, column: Column, most: number): Promise<string> {
  if (!(await hasMoreThan(query, x, most))) return x;
  const [low, high] = await query.row([`min(${x})`, `max(${x})`]);
  if (!isTime(column)) {
    const least = (Number(high) - Number(low)) / most;
    const power = Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((each) => each >= least);
    if (step === undefined) return x;
    query.notes.push(`In steps of ${step}`);
    return `floor((${x}) / ${step}) * ${step}`;
  }
  const least = (Date.parse(String(high)) - Date.parse(String(low))) / 1000 / most;
  const { unit, size } = TIME_STEPS.find(({ seconds }) => seconds >= least) ?? { unit: 'year', size: 1 };
  query.notes.push(`Each value covers ${counted(size, unit)}`);
  const call = size === 1 ? `truncate_time('${unit}', etl_x)` : `time_bucket(etl_x, ${size}, '${unit}')`;
  return query.sql(`{{ etl.${call} }}`, { etl_x: `(${x})` });
}
