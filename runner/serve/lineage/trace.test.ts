import { describe, expect, it } from 'vitest';
import { duckdbDialect } from '../../adapters/duckdb/dialect.ts';
import { traceColumns } from './trace.ts';

const TABLES = { t: ['id', 'a', 'b', 'day', 'date', 'year', 'rows'], u: ['id', 'c'] };

/** `x=t.a` for a copy, `x<t.a,t.b` for a computed column, and `x?` where it is not certain. */
function traced(sql: string) {
  const columns = traceColumns(sql, duckdbDialect.lexicon, ([table]) =>
    TABLES[table]?.map((name) => ({ name, lineage: { isCopy: true, from: [{ nodeId: table, column: name }] } })),
  );
  const links = ({ from }) => from.map(({ nodeId, column }) => `${nodeId}.${column}`).sort();
  return columns
    ?.map(({ name = '', lineage }) => (lineage ? `${name}${lineage.isCopy ? '=' : '<'}${links(lineage)}` : `${name}?`))
    .join(' ');
}

describe('column lineage', () => {
  it.each([
    ['select a, b as x, t.id y from t', 'a=t.a x=t.b y=t.id'],
    ['select * from u', 'id=u.id c=u.c'],
    ['select * exclude (id) from u', 'c=u.c'],
    ['select k.*, a from t join u as k on k.id = t.id where b > 1', 'id=u.id c=u.c a=t.a'],
    ['select a + c as x, count(*) as n, 1 as one from t, u group by 1', 'x<t.a,u.c n< one<'],
    ['with t as (select c as a from u) select a from t', 'a=u.c'],
    ['with p as (select a * 2 as x from t), q as (select x as y from p) select y from (select * from q) r', 'y<t.a'],
    ['select a from t union all select c from u', 'a=t.a,u.c'],
    ['select a from t union select c + 1 from u order by 1', 'a<t.a,u.c'],
    ['select a + 1 as x, x * b as y from t', 'x<t.a y<t.a,t.b'],
    ['select b as a, a as x from t', 'a=t.b x=t.a'],
    ['select case when a is null then b else 0 end as x from t', 'x<t.a,t.b'],
    ['select sum(a) over (partition by id order by b desc nulls last) x from t', 'x<t.a,t.b,t.id'],
    ['select a is distinct from b as x from t', 'x<t.a,t.b'],
    ['select \'a\' as x, "B" as y /* , id */ from t', 'x< y=t.b'],
    ['select cast(a as date) as x, b::date as y from t', 'x<t.a y<t.b'],
    [
      "select extract(year from a) as x, a + interval (b) day as y, date '2024-01-01' as z from t",
      'x<t.a y<t.a,t.b z<',
    ],
    ['select timestampdiff(day, a, b) as x, year(date) as y from t', 'x<t.a,t.b y<t.date'],
    ['select distinct on (id) a from t', 'a=t.a'],
    ["select case day when 'x' then a else 'y' end as x from t", 'x<t.a,t.day'],
  ])('traces %s', (sql, expected) => expect(traced(sql)).toBe(expected));

  it.each([
    ['select id, a from t, u', 'id? a=t.a'],
    ['select (select max(c) from u) as x, a from t', 'x? a=t.a'],
    ['select list_transform(b, a -> a + 1) as x from t', 'x?'],
    ['select sum(a) over w as x from t window w as (order by b)', 'x?'],
    ['select sum(a) over (rows unbounded preceding) as x from t', 'x?'],
    ['select to_json(t) as x, a.field as y, {a: b} as z from t', 'x? y? z?'],
    ['select (b).a as x, [a for a in b] as y, cast(b as "date") as z from t', 'x? y? z<t.b'],
    ['select a at time zone day as x from t', 'x?'],
    ['select id from t join u using (id)', undefined],
    ['select * from t natural join u', undefined],
    ['select * replace (b as a) from t', undefined],
    ["select columns('a|b') from t", undefined],
    ['select a, c from t union by name select c, id from u', undefined],
    ['select a from t except select c from u', undefined],
    ['select a from t as k(b, a)', undefined],
    ['select a from t, elsewhere', undefined],
    ['select a from t, range(3)', undefined],
    ['with t(a) as (select c from u) select a from t', undefined],
    ['with t as (from u) select a from t', undefined],
    ['with recursive t as (select 1 as a union all select a from t) select a from t', undefined],
    ['select (a from t', undefined],
  ])('does not guess at %s', (sql, expected) => expect(traced(sql)).toBe(expected));
});
