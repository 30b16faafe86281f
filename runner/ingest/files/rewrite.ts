import { kindOf } from '../columns/column.ts';
import { type Decoded, stagedSql } from '../decode/decode.ts';
import { lit } from '../decode/sql.ts';
import { inRanges, type RowRange } from '../load/commit.ts';
import { copyToLocal } from '../load/copy-to-local.ts';
import type { RawSource } from '../raw-source.ts';
import type { Workspace } from '../workspace.ts';

const SAMPLE_ROWS = 2000;

/**
 * Whether the staged `part` is a corrected version of the rows in `ranges`, rather than other data under the same name.
 * It is if at least half of the smaller version is found in the other, unless it is a window that has moved on.
 * A row is found if it is unchanged, or has the same time and the same labels.
 */
export async function isCorrection(
  source: RawSource,
  workspace: Workspace,
  decoded: Decoded,
  part: number,
  ranges: readonly RowRange[],
): Promise<boolean> {
  const { connection } = source.context;
  const { dialect } = connection;
  const columns = [...decoded.columns.entries()].filter(([, { basis }]) => basis !== 'blob' && basis !== 'folder');
  const names = columns.map(([index, { name }]) => `${dialect.quote(name)} as c${index}`);
  const rowsSql = `select ${[...names, '_sequence']} from ${dialect.relation(source.node.relation)} where ${inRanges(dialect, ranges)}`;
  const end = (order: string): string => `(${rowsSql} order by _sequence ${order} limit ${SAMPLE_ROWS})`;
  const sample = await copyToLocal(connection, workspace, `${end('asc')} union all ${end('desc')}`);

  const find = (type: string): number | undefined => columns.find(([, column]) => column.type === type)?.[0];
  const time = find('timestamp') ?? find('date');
  const labels = columns.filter(
    ([, { name, type }]) =>
      ['text', 'time'].includes(kindOf(type)) ||
      (kindOf(type) === 'integer' && /id$|sensor|device|station|channel|^hour$/i.test(name)),
  );
  const keyOf = (some: typeof columns, first: string): string =>
    `hash(${[first, ...some.map(([index, { type }]) => `try_cast(c${index} as ${type})`)]})`;
  const whole = keyOf(columns, lit(''));
  const key =
    time === undefined ? whole : `if(c${time} is null, ${whole}, ${keyOf(labels, `cast(c${time} as timestamp)`)})`;
  const { rows } = await workspace.local.query(`
    with old as materialized (select distinct _sequence as place, ${key} as key from (${sample})),
      new as materialized (select position as place, ${key} as key from (${stagedSql(decoded)}) where part = ${part} and reason is null),
      old_found as (select place, key in (select key from new) as is_found from old),
      new_found as (select place, key in (select key from old) as is_found from new)
    select * from (select count(*), count(*) filter (is_found), arg_min(is_found, place), arg_max(is_found, place) from old_found),
      (select count(*), count(*) filter (is_found), arg_min(is_found, place), arg_max(is_found, place) from new_found)`);
  const [oldRows = 0, oldFound = 0, keepsFirst, keepsLast, newRows = 0, newFound = 0, startsOld, endsOld] = (
    rows[0] ?? []
  ).map(Number);
  if (oldRows === 0) return true;
  const isMostlyKept = oldFound * 2 >= oldRows;
  const hasMovedOn = !keepsFirst && keepsLast && startsOld && (!endsOld || !isMostlyKept);
  return oldFound > 0 && !hasMovedOn && (isMostlyKept || (newFound === newRows && newRows > 0));
}
