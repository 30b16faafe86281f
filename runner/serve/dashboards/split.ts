import type { Cell } from '../../core/table.ts';
import { counted } from '../../core/text.ts';
import type { Series } from '../api.ts';
import { jsonValue } from '../pages/look.ts';
import type { ChartQuery } from './chart-query.ts';

/** As many as can be told apart by colour. */
const MOST_SERIES = 10;

export const boundText = (cell: Cell): string => String(typeof cell === 'boolean' ? Number(cell) : cell);

/** The SQL that tells a chart's series apart. Where there are too many, the query keeps those with the most rows. */
export async function splitBy(query: ChartQuery, by: string | undefined): Promise<string> {
  if (by === undefined) return "''";
  const sql = await query.sql(by);
  const { columns, rows } = await query.select(
    [sql, 'count(*)', 'count(*) over ()'],
    `group by 1 order by 2 desc, 1 limit ${MOST_SERIES}`,
  );
  const total = Number(rows[0]?.[2] ?? 0);
  if (total <= MOST_SERIES || !columns[0]) return sql;
  const values = rows.flatMap(([name = null]) => (name === null ? [] : [boundText(name)]));
  const parameter = query.parameter(columns[0]);
  const orNull = values.length < rows.length ? ` or (${sql}) is null` : '';
  query.where({ sql: `(${sql}) in (${values.map(() => parameter)})${orNull}`, values });
  query.notes.push(`The ${MOST_SERIES} largest of ${counted(total, 'series', 'series')}`);
  return sql;
}

/** Sorts rows into series by their first cell. A chart with no `by` has one, named `fallback`. */
export function seriesOf(
  rows: readonly (readonly Cell[])[],
  fallback: string | undefined,
  pointsOf: (rows: (readonly Cell[])[]) => Series['points'],
): Series[] {
  const groups = new Map<string, (readonly Cell[])[]>();
  for (const [key, ...rest] of rows) {
    const name = fallback ?? String(jsonValue(key) ?? 'No value');
    groups.get(name)?.push(rest) ?? groups.set(name, [rest]);
  }
  return [...groups]
    .map(([name, members]) => ({ name, points: pointsOf(members) }))
    .sort((left, right) => left.name.localeCompare(right.name, 'en', { numeric: true }));
}
