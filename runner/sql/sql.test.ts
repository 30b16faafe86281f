import { describe, expect, it } from 'vitest';
import { duckdbDialect } from '../adapters/duckdb/dialect.ts';
import { mysqlDialect } from '../adapters/mysql/dialect.ts';
import { outline } from './outline.ts';
import { prependCtes, redirect, rename } from './rewrite.ts';
import { tokenize, withoutTerminator } from './tokens.ts';
import { isRowWise, untrackedReason, writtenNames } from './traits.ts';

const { lexicon } = duckdbDialect;
const tablesIn = (sql, dialect = duckdbDialect) =>
  outline(sql, dialect.lexicon).tables.map(({ parts }) => parts.join('.'));
const classify = (name) => ({ sum: 'aggregate', max: 'aggregate', random: 'volatile' })[name] ?? 'scalar';

describe('the tables that a query reads', () => {
  it.each([
    ['select * from a join "S"."b" on a.x = b.x, c d', ['a', 's.b', 'c']],
    ['select * from (a join b using (x, y)) left join (select 1 from c) d on true', ['a', 'b', 'c']],
    ['select (select max(x) from a), y in (from b) from c where exists (select 1 from d)', ['a', 'b', 'c', 'd']],
    ['with a as (select * from a), b (x) as materialized (select * from a) select * from b, c', ['a', 'c']],
    ['with recursive a as (select 1 union all select * from a) select * from a', []],
    ['select * from (with a as (select 1) select * from a) t, a', ['a']],
    ["select extract(year from x), trim(both 'a' from y), x is not distinct from y, z from a", ['a']],
    ['select substring((select x from b) from 2) from a', ['b', 'a']],
    ["select 'from x', $$ from y $$, e'\\' from z' -- from v\n /* from w */ from a", ['a']],
    ['select * from a join b on a.x in [1, 2] and f(a.y, b.y) order by x, y', ['a', 'b']],
    ['from a select x, y', ['a']],
    ['pivot a on x, y using sum(z)', ['a']],
    ['select * from (unpivot a on x, y), (values (1), (2)) v', ['a']],
    ['select t.from, 1 as from, x from a t, lateral (select 1 from b)', ['a', 'b']],
    ["select * from read_csv('x.csv'), 'y.parquet'", ['read_csv', "'y.parquet'"]],
    ['(select * from a) union all (select * from b)', ['a', 'b']],
    ['select distinct x from a', ['a']],
  ])('%s', (sql, tables) => expect(tablesIn(sql)).toEqual(tables));

  it("follows MySQL's quotes and comments", () => {
    expect(tablesIn("select \"from x\", '\\' from y' # from z\n, 1--1 from `d`.`a``b`", mysqlDialect)).toEqual([
      'd.a`b',
    ]);
  });

  it('takes a very long literal', () => {
    expect(tablesIn(`select '${"x''".repeat(100_000)}' from a`)).toEqual(['a']);
  });
});

describe('row-wise queries', () => {
  it.each([
    'select x + 1 as y, upper(z) from a where x is distinct from 3',
    'with s as (select * from a), t as (select * from s where x) select * from t',
    'select * from (select * from a) s union all (select * from b)',
    'select sample, t.group, "limit" from a t',
  ])('accepts %s', (sql) => expect(isRowWise(outline(sql, lexicon), classify)).toBe(true));

  it.each([
    'select sum(x) from a',
    'select distinct x from a',
    'select x from a group by x',
    'select row_number() over () from a',
    'select * from a limit 5',
    'select * from a join b on true',
    'select * from a, b',
    'select * from a union select * from b',
    'select * from a except select * from b',
    'with s as (select * from a) select * from s where x > (select y from s)',
    'select * from a where x in ((select y from a))',
    'select * from a where x > all (select y from a)',
    'pivot a on x',
  ])('refuses %s', (sql) => expect(isRowWise(outline(sql, lexicon), classify)).toBe(false));
});

describe('what cannot be tracked', () => {
  const reason = (sql) => untrackedReason(outline(sql, lexicon), ({ parts }) => parts.join('.') === 's.a', classify);
  it.each([
    ['select random() from s.a', 'random()'],
    ['select current_date from s.a', 'current_date'],
    ['select * from s.a using sample 10', 'sample'],
    ['select * from s.a, other', 'other'],
    ["select * from read_csv('x')", 'read_csv()'],
    ["select * from 'x.csv'", 'file'],
    ['select @limit from s.a', 'variable'],
  ])('%s', (sql, cause) => expect(reason(sql)).toContain(cause));

  it('lets plain queries be', () => {
    expect(
      reason("select 'random()', 1 as current_date, t.current_time from s.a t, range(3) -- now()"),
    ).toBeUndefined();
  });
});

describe('rewriting', () => {
  const from = { database: 'd', schema: 's', identifier: 'a' };

  it('keeps the name of a redirected table as its alias, and leaves strings and CTEs alone', () => {
    const sql = `with a as (select "d"."s"."a".x, '"d"."s"."a"' from "d"."s"."a") select * from a join s.a t on true`;
    expect(redirect(sql, duckdbDialect, [{ from, to: 'n' }])).toBe(
      `with a as (select "a".x, '"d"."s"."a"' from n as "a") select * from a join n t on true`,
    );
  });

  it('renames a table in any statement', () => {
    expect(rename(`update "d"."s"."a" set x = s.a.y, z = 's.a'`, duckdbDialect, { from, to: 'n' })).toBe(
      `update n set x = n.y, z = 's.a'`,
    );
  });

  it('adds CTEs after `recursive`', () => {
    const sql = prependCtes('-- note\nwith recursive r as (select 1) select 2', duckdbDialect, [
      { name: 'e', sql: 'select 0' },
    ]);
    expect(sql.replace(/\s+/g, ' ')).toBe('-- note with recursive "e" as ( select 0 ), r as (select 1) select 2');
  });

  it('drops a closing semicolon, and nothing else', () => {
    expect(withoutTerminator("select ';'; -- done\n", lexicon)).toBe("select ';'");
    expect(withoutTerminator(' /* nothing */ ', lexicon)).toBe('');
  });
});

it('finds the tables that statements write to', () => {
  const written = (sql) => writtenNames(tokenize(sql, lexicon)).map((parts) => parts.join('.'));
  expect(written('insert into s.a select * from b; delete from c; update d set x = 1')).toEqual(['s.a', 'c', 'd']);
  expect(written('drop table if exists a')).toContain('a');
  expect(written("select * from a; copy a to 'x.csv'")).toEqual([]);
});
