import type { Connection } from '../../adapters/adapter.ts';
import { type ColumnSpec, isTemporal } from '../columns/column.ts';
import { presentSql } from './cast.ts';
import { COMPACT, isoSql, piecesSql } from './dates.ts';
import { GAP, grouped, SIGN } from './numbers.ts';
import type { DecodeRules, SetPlan } from './plan.ts';
import { lit, withValue } from './sql.ts';
import type { Example } from './survey.ts';

/** The ways of writing a number. The first pattern that matches names the shape. */
const NUMBER_SHAPES = [
  ['small_integer', '-?(0|[1-9]\\d{0,8})'],
  ['integer', '-?[1-9]\\d{9,14}'],
  ['long_integer', '-?[1-9]\\d{15,18}'],
  ['text', '[-+]?\\d+|0\\d.*'],
  // 1.234 and 1,234 are each a fraction in one country and a thousand in another.
  ['point_or_thousand', `${SIGN}[1-9]\\d{0,2}\\.\\d{3}`],
  ['comma_or_thousand', `${SIGN}[1-9]\\d{0,2},\\d{3}`],
  [
    'point',
    '[-+]?(\\d+\\.\\d*|\\.\\d+)([eE][-+]?\\d{1,2})?|[-+]?\\d+[eE][-+]?\\d{1,2}|[-+]?\\d(\\.\\d+)?[eE][-+]?[12]\\d\\d',
  ],
  ['comma', `${SIGN}(\\d*|${grouped('\\.')}|${grouped(GAP)}),\\d+([eE][-+]?\\d{1,2})?`],
  ['grouped_point', `${SIGN}(\\d+|${grouped(',')}|${grouped(GAP)})\\.\\d+`],
  ['comma_thousands', `${SIGN}${grouped(',')}`],
  // With a third point it would be as likely an IP address.
  ['point_thousands', `${SIGN}[1-9]\\d{0,2}\\.\\d{3}\\.\\d{3}`],
  ['gap_thousands', `${SIGN}[1-9]\\d{0,2}(${GAP}\\d{3})+|\\x{2212}\\d+`],
] as const;

/** Numbers in a column that is known to hold times. */
const MOMENT_SHAPES = [
  ['compact', COMPACT],
  ['seconds', '\\d{9,11}([.,]\\d+)?'],
  ['milliseconds', '\\d{12,14}([.,]\\d+)?'],
  ['microseconds', '\\d{15,17}(\\.0+)?'],
  ['nanoseconds', '\\d{18,19}'],
  ['excel_days', '[2-6]\\d{4}([.,]\\d+)?'],
  ['other_number', '-?\\d+([.,]\\d+)?'],
] as const;

type DateShape = 'iso' | 'evident' | 'day_first' | 'month_first' | 'either_order' | 'dotted' | 'any_order';
type OtherShape = 'marker' | 'boolean' | 'time' | 'formatted' | 'typed_fraction' | 'text';
export type Shape = (typeof NUMBER_SHAPES)[number][0] | (typeof MOMENT_SHAPES)[number][0] | DateShape | OtherShape;

/** The values of one shape in one column of one part. */
export interface Tally {
  readonly part: number;
  readonly column: number;
  readonly shape: Shape;
  readonly count: number;
  readonly first: Example;
  /** Some have a time of day. */
  readonly hasClock: boolean;
  /** They are strings in a format that also has numbers. */
  readonly isQuoted: boolean;
  /** Its line may be unfinished. */
  readonly isTail: boolean;
}

function dateShapeSql(): string {
  const [a, b, c] = ['a', 'b', 'c'].map((piece) => `try_cast(p.${piece} as integer)`);
  // Such as 1.2.10, and 12 10 2024, are more likely a version and a list, unless the column is known to hold dates.
  const isDoubtful = `p.hour = '' and (p.separator = ' ' or (strlen(p.c) < 4 and p.separator <> '/' and strlen(p.a || p.b) < 4))`;
  return withValue(
    'p',
    piecesSql('value'),
    `case when p.a = '' or (p.hour <> '' and p.minute = '' and p.half = '') then 'text'
      when p.a >= 'a' or p.b >= 'a' then 'evident'
      when strlen(p.a) = 4 then if(${b} between 1 and 12 and ${c} between 1 and 31, 'evident', 'text')
      when strlen(p.c) not in (2, 4) or least(${a}, ${b}) not between 1 and 12 or (not is_moment and ${isDoubtful}) then 'text'
      when strlen(p.c) = 2 and ${b} <= 12 and ${c} <= 31 and (p.separator = '-' or ${a} > 31) then 'any_order'
      when greatest(${a}, ${b}) > 31 then 'text'
      when ${a} > 12 then 'day_first' when ${b} > 12 then 'month_first'
      when starts_with(p.separator, '.') then 'dotted' else 'either_order' end`,
  );
}

function shapeSql({ markers, options }: DecodeRules): string {
  const cases = (shapes: readonly (readonly [string, string])[]): string =>
    shapes.map(([shape, pattern]) => `when regexp_full_match(value, ${lit(pattern)}) then '${shape}'`).join(' ');
  const formats = (options.timestamp_format ?? []).map((format) => `try_strptime(value, ${lit(format)}) is not null`);
  return `case when lower(value) in (${['', ...markers].map((marker) => lit(marker))}) then 'marker'
    when strlen(value) > 80 then 'text'
    when ${formats.join(' or ') || 'false'} then 'formatted'
    when ${isoSql('value', { timezone: undefined, isWallClock: true })} is not null then 'iso'
    when lower(value) in ('true', 'false') then 'boolean'
    when json_type = 'DOUBLE' and not is_moment and regexp_matches(value, '[.e]') then 'typed_fraction'
    when regexp_full_match(value, '([01]?\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d+)?|(?i)(0?\\d|1[0-2]):[0-5]\\d(:[0-5]\\d)? ?[ap]m') then 'time'
    else coalesce(
      nullif(case when is_moment then case ${cases(MOMENT_SHAPES)} end
        when regexp_full_match(value, '-?\\d{19}') and try_cast(value as bigint) is null then 'text'
        else case ${cases(NUMBER_SHAPES)} end end, 'text'),
      ${dateShapeSql()}) end`;
}

/** Sorts the values of some columns, given by index, into shapes. */
export async function profile(
  local: Connection,
  plan: SetPlan,
  columns: readonly ColumnSpec[],
  indexes: readonly number[],
  rules: DecodeRules,
): Promise<Tally[]> {
  if (indexes.length === 0) return [];
  const cells = indexes.map((index) => {
    const { text = 'null', jsonType, typed } = plan.bindings[index] ?? {};
    const type = jsonType ?? lit(typed && /^(DOUBLE|FLOAT|DECIMAL)/.test(typed.type) ? 'DOUBLE' : null);
    return `{'col': ${index}, 'value': left(${presentSql(text, rules.options)}, 100), 'json_type': cast(${type} as varchar)}`;
  });
  const moments = indexes.filter(
    (index) => isTemporal(columns[index]?.type ?? '') && columns[index]?.basis === 'declared',
  );
  const { rows } = await local.query(`
    select part, col, shape, sum(count), min(position), arg_min(value, position), bool_or(has_clock), is_quoted, is_tail
    from (
      select *, ${shapeSql(rules)} as shape, json_type is not distinct from 'VARCHAR' as is_quoted,
        regexp_matches(value, ':| \\d\\d?\\.\\d\\d|(?i)\\d ?[ap]m') as has_clock
      from (
        select part, is_tail, col, trim(value, ' \t\u00a0') as value, json_type, count, position, col in (-1, ${moments}) as is_moment
        from (
          select part, is_tail, cell.col, cell.value, cell.json_type, count(*) as count, min(position) as position
          from (select part, is_tail, position, unnest([${cells.join(', ')}]) as cell from (${plan.split.sql}) where reason is null)
          where cell.value is not null group by all
        )
      )
    ) group by all order by 1, 5, 2`);
  return rows.map(([part, column, shape, count, position, text, hasClock, isQuoted, isTail]) => ({
    part: Number(part),
    column: Number(column),
    shape: shape as Shape,
    count: Number(count),
    first: { position: Number(position), text: String(text) },
    hasClock: hasClock === true,
    isQuoted: isQuoted === true,
    isTail: isTail === true,
  }));
}
