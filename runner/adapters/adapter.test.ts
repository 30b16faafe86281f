import { expect, it, vi } from 'vitest';
import { bareWarehouse, onConnection } from '../e2e/support/adapters.ts';
import { forAllEngines } from '../e2e/support/engines.ts';
import { EngineError } from './adapter.ts';

const TEXTS = [
  ...['', ' ', 'aaa', 'AAA', 'aaa ', 'NULL', 'null', '\\N', '\\', 'a\\', '\\\\n', "it's", '"', '","', 'a""b', '"a"\n'],
  ...['a\tb', 'a\nb', 'a\r\nb', '\r', 'a\0b', '\x1a', '?', ':name', '%_', '-- x', '; select 1', '😀 é € 中', 'a\ufeff'],
  'x'.repeat(70_000),
];

const TYPES = {
  t: 'varchar',
  i: 'bigint',
  h: 'hugeint',
  f: 'double',
  d: 'decimal(20,4)',
  b: 'boolean',
  day: 'date',
  moment: 'timestamp',
  clock: 'time',
};
const KINDS = ['text', 'integer', 'integer', 'float', 'decimal', 'boolean', 'date', 'timestamp', 'time'];
const ROWS = [
  ['a', 1, 2, 0.1 + 0.2, '-1.2500', true, '2024-02-29', '2024-01-15T14:30:00.123456Z', '23:59:59.5'],
  [
    'b',
    2n ** 63n - 1n,
    10n ** 30n + 1n,
    1.7e308,
    '0.0001',
    false,
    '1000-01-01',
    '9999-12-31T23:59:59.999999Z',
    '00:00:00',
  ],
  ['c', -10000000000000001n, -5, 5e-300, '0.0000', true, '2038-01-20', '1969-12-31T23:59:59.000001Z', '01:02:03'],
  ['d', null, null, null, null, null, null, null, null],
];

const SLOW = {
  duckdb: 'select count(*) from range(100000000000) where hash(range) = 1',
  mysql: 'select sleep(60)',
  spark: 'select count(*) from range(100000000000) where xxhash64(id) = 1',
};

forAllEngines('an adapter', (engine) => {
  const test = (title, body) => it(title, onConnection(engine, body));
  const isSpark = engine.type === 'spark';
  // Delta has no type for a time of day.
  const kinds = isSpark ? KINDS.with(-1, 'text') : KINDS;

  test('gives back each type as it was stored, also from a copy and a view', async (c, { create, relation, rows }) => {
    await create('a', TYPES);
    await c.insertRows(relation('a'), Object.keys(TYPES), ROWS);
    expect(await c.createTableAs(relation('b'), 'select * from a')).toBe(ROWS.length);
    await c.createView(relation('v'), 'select * from a');
    for (const name of ['a', 'b', 'v']) {
      expect(await rows(`select * from ${name} order by t`)).toEqual(ROWS);
      expect((await c.columns(relation(name))).map(({ kind }) => kind)).toEqual(kinds);
    }
    const columns = await c.columns(relation('a'));
    await c.createTable(relation('again'), columns);
    expect(await c.columns(relation('again'))).toEqual(columns);
    expect(await c.describe('select * from a')).toEqual(columns);
  });

  test('finds each value again by its literal', async (c, { create, relation, rows }) => {
    await create('a', TYPES);
    await c.insertRows(relation('a'), Object.keys(TYPES), ROWS);
    const columns = await c.columns(relation('a'));
    for (const row of ROWS) {
      const same = columns.map((column, index) =>
        c.dialect.same(column.name, c.dialect.cast(c.dialect.literal(row[index], column.kind), column)),
      );
      expect(await rows(`select t from a where ${same.join(' and ')}`)).toEqual([[row[0]]]);
    }
    expect(await rows(`select ${TEXTS.map((text, n) => `${c.dialect.literal(text)} as c${n}`)}`)).toEqual([TEXTS]);
  });

  test('loads every type and awkward text from the local engine', async (c, { create, relation, rows }) => {
    const local = await c.local();
    const types = { ...TYPES, bytes: 'blob' };
    await local.run(`create temp table given (${Object.entries(types).map((pair) => pair.join(' '))})`);
    const texts = TEXTS.map((text, index) => [text, 100 + index, ...Array(7).fill(null)]);
    await local.insertRows({ schema: 'main', identifier: 'given' }, Object.keys(TYPES), [...ROWS, ...texts]);
    await local.run("update given set bytes = from_hex('00ff0a22') where t = 'a'");
    await create('a', types);
    expect(await c.insertFromLocal(relation('a'), Object.keys(types), 'from given')).toBe(ROWS.length + TEXTS.length);
    const order = 'order by coalesce(i, 0)';
    expect(await rows(`select * from a ${order}`)).toEqual((await local.query(`from given ${order}`)).rows);
    expect(await c.insertFromLocal(relation('a'), ['t'], "select 'x' where false")).toBe(0);
  });

  test('loads nothing when a value does not fit, or the query fails late', async (c, { create, relation, rows }) => {
    await create('a', { n: 'integer' });
    const load = (sql) => c.insertFromLocal(relation('a'), ['n'], sql);
    await expect(load("select unnest(['1', 'abc'])")).rejects.toThrow(/abc/);
    await expect(load('select 3000000000')).rejects.toThrow(/range/);
    await expect(load("select if(range < 150000, range, error('late')) from range(160000)")).rejects.toThrow(/late/);
    expect(await rows('select count(*) from a')).toEqual([[0]]);
  });

  test('commits or rolls back rows and loads together', async (c, { create, relation, rows }) => {
    await create('a', { n: 'integer' });
    const fill = async () => {
      await c.insertRows(relation('a'), ['n'], [[1]]);
      await c.transaction(() => c.insertFromLocal(relation('a'), ['n'], 'select 2'));
    };
    await expect(c.transaction(() => fill().then(() => Promise.reject(new Error('no'))))).rejects.toThrow('no');
    expect(await rows('select n from a')).toEqual([]);
    await c.transaction(fill);
    expect(await rows('select n from a order by n')).toEqual([[1], [2]]);
  });

  test('runs scripts, and streams in pieces', async (c, { create, relation, rows }) => {
    await create('a', { n: 'integer' });
    expect(await c.run('insert into a values (1); insert into a values (2), (3);')).toBe(2);
    expect(await rows('select 0; delete from a; select count(*) + 7 from a')).toEqual([[7]]);
    await c.insertFromLocal(relation('a'), ['n'], 'from range(5000)');
    const pieces = async (sql) => {
      const all = [];
      for await (const piece of c.stream(sql)) all.push(piece);
      return all;
    };
    const all = await pieces('select n from a order by n');
    expect(all.length).toBeGreaterThan(1);
    expect(all.flatMap((piece) => piece.rows.flat())).toEqual([...Array(5000).keys()]);
    expect(await pieces('select n from a where false')).toMatchObject([{ columns: [{ name: 'n' }], rows: [] }]);
    await expect(pieces('select nope from a')).rejects.toThrow(/nope/);
    for await (const _ of c.stream('select n from a')) break;
    expect(await rows('select count(*) from a')).toEqual([[5000]]);
  });

  test('swaps tables and views in any direction, under odd and long names', async (c, { relation, rows, schema }) => {
    const target = relation(isSpark ? 'n'.repeat(128) : `we"ird \`?\\ ${'n'.repeat(53)}`);
    const read = () => rows(`select * from ${c.dialect.relation(target)}`);
    let replaces: string | undefined;
    for (const [n, kind] of ['table', 'table', 'view', 'view', 'table'].entries()) {
      if (kind === 'view') await c.createView(target, `with q as (select ${n} as n) select * from q -- end`, replaces);
      else {
        await c.createTableAs(relation('staged'), `with q as (select ${n} as n) select * from q -- end`);
        await c.swap([{ staged: relation('staged'), target, replaces }]);
      }
      replaces = kind;
      expect(await read()).toEqual([[n]]);
      expect(await c.relations([{ schema }, { schema: `${schema}_none` }])).toEqual([{ name: target, kind }]);
    }
    await c.drop(target, 'table');
    await c.drop(target, 'table');
    expect(await c.columns(target)).toEqual([]);
  });

  test('changes columns and describes them', async (c, { create, relation, rows, schema }) => {
    await c.createSchema({ schema });
    await create('a', { n: 'integer' });
    await c.addColumn(relation('a'), { name: 'Some Text', type: c.dialect.columnType('varchar') });
    const [narrow] = await c.columns(relation('a'));
    await c.changeColumnType(relation('a'), { name: 'n', type: c.dialect.columnType('bigint') });
    const [wide, text] = await c.columns(relation('a'));
    expect([c.dialect.holds(wide, narrow), c.dialect.holds(narrow, wide), c.dialect.holds(wide, text)]).toEqual([
      true,
      false,
      false,
    ]);
    for (const said of ['first', "it's \\ é"])
      await c.comment({ name: relation('a'), kind: 'table' }, said, { 'Some Text': said });
    expect(await c.columns(relation('a'))).toEqual([wide, text]);
    const comments = `select column_comment from information_schema.columns
      where table_schema = '${schema}' and table_name = 'a' order by ordinal_position`;
    expect((await rows(isSpark ? 'describe a' : comments))[1].at(-1)).toBe("it's \\ é");
  });

  test('tells rows apart by count, case, spaces and the end of long text', async (c, { create, relation, rows }) => {
    const long = 'x'.repeat(40_000);
    const shared = [
      ['same', 1],
      [null, null],
      ['twice', 2],
    ];
    const sides = {
      a: [...shared, ['twice', 2], ['aaa', 3], [`${long}a`, 4], ['é', 5]],
      b: [...shared, ['AAA', 3], ['aaa ', 3], [`${long}b`, 4], ['e\u0301', 5]],
    };
    for (const [name, given] of Object.entries(sides)) {
      await create(name, { t: 'varchar', n: 'integer' });
      await c.insertRows(relation(name), ['t', 'n'], given);
    }
    const found = await rows(
      c.dialect.difference('select * from a', 'select * from b', await c.columns(relation('a'))),
    );
    const expected = [...sides.a.slice(3).map((row) => [...row, -1]), ...sides.b.slice(3).map((row) => [...row, 1])];
    expect(found.toSorted()).toEqual(expected.toSorted());
  });

  test('deletes by keys that may be NULL', async (c, { create, relation, rows }) => {
    await create('a', { p: 'varchar', q: 'varchar' });
    await c.insertRows(
      relation('a'),
      ['p', 'q'],
      [
        ['a', null],
        [null, 'a'],
        ['A', null],
      ],
    );
    const on = `${c.dialect.same('t.p', 'o.p')} and ${c.dialect.same('t.q', 'o.q')}`;
    const other = { sql: "(select * from a where p = 'a')", alias: 'o' };
    expect(
      await c.run(c.dialect.deleteMatching({ sql: c.dialect.relation(relation('a')), alias: 't' }, other, on)),
    ).toBe(1);
    expect((await rows('select * from a')).toSorted()).toEqual([
      [null, 'a'],
      ['A', null],
    ]);
  });

  test('gives booleans for conditions, and numbers for numbers', async (c, { create, relation, rows }) => {
    await create('a', { n: 'integer', flag: 'boolean' });
    await c.insertRows(relation('a'), ['n', 'flag'], [[1, true]]);
    const sql = `with q as (select n, flag, n > 0 as is_big, n is null as is_gone, 1 as one from a)
      select is_big, q.is_gone as renamed, one, true as yes, not flag as no, coalesce(flag, false) as filled,
        case when n = 1 then n between 0 and 2 else null end as chosen, case when n = 1 then 1 else 0 end as counted,
        (select count(*) from a where n > 0) as total, (n in (1, 2)) as listed, flag
      from q`;
    await c.createTableAs(relation('t'), sql);
    await c.createView(relation('v'), sql);
    await c.createView(relation('w'), `select * from ${c.dialect.relation(relation('v'))}`);
    for (const query of [sql, 'select * from t', `select * from ${c.dialect.relation(relation('w'))}`]) {
      expect(await rows(query)).toEqual([[true, false, 1, true, false, true, true, 1, 1, true, true]]);
    }
  });

  test('points at the fault in a query', async (c) => {
    const syntax = await c.query('\n\nselect 1 as a,\n2 as b\nfrom )').catch((error) => error);
    expect(syntax).toBeInstanceOf(EngineError);
    expect(syntax).toMatchObject({ line: 5, isTransient: false });
    await expect(c.describe('select nope from (select 1 as n) as q')).rejects.toMatchObject({ near: 'nope' });
  });

  test('knows functions by what they depend on', async (_, { adapter }) => {
    const kinds = ['abs', 'sum', 'now', 'uuid'].map(await adapter.functionKinds());
    expect(kinds).toEqual(['scalar', 'aggregate', 'volatile', 'volatile']);
  });

  it('has one writer at a time, and readers that cannot write', async () => {
    const { open } = await bareWarehouse(engine);
    const first = await open();
    await first.withConnection((c) => c.run('create table a (n integer)'));
    await expect(open()).rejects.toThrow(/is in use by/);
    const second = await open({ lockTimeoutSeconds: 30, onWait: () => void first.close() });
    await second.close();
    const reader = await open({ access: 'read' });
    for (const sql of ['insert into a values (1)', 'drop table a']) {
      await expect(reader.withConnection((c) => c.run(sql))).rejects.toThrow(/read.only/i);
    }
  });

  it('cancels a statement, rolls back, and starts no other', async () => {
    const { open } = await bareWarehouse(engine);
    const stop = new AbortController();
    const adapter = await open({ signal: stop.signal });
    await adapter.withConnection(async (c) => {
      await c.run('create table a (n integer)');
      const settled = vi.fn();
      const work = c.transaction(async () => {
        await c.run('insert into a values (1)');
        setTimeout(() => stop.abort(), 50);
        await c.query(SLOW[engine.type]);
      });
      work.then(settled, settled);
      await vi.waitUntil(
        () => stop.signal.aborted && adapter.interrupt().then(() => settled.mock.calls.length),
        20_000,
      );
      await expect(work).rejects.toThrow();
      await expect(c.run('insert into a values (2)')).rejects.toThrow(/abort/);
    });
    await adapter.close();
    expect((await (await open()).withConnection((c) => c.query('select * from a'))).rows).toEqual([]);
  });
});
