import { expect, test } from 'vitest';
import { expectSame, summariesOf, withDuckdb } from './tables.ts';

const summarize = (rows, columns = 'id, value, _own') =>
  withDuckdb(':memory:', async (connection) => {
    await connection.run(`create table t as from (values ${rows}) as rows (${columns})`);
    return summariesOf(connection, ['t']);
  });
const ROWS = '(1, 1e0, 0), (2, 2e0, 0), (3, null, 0)';

test("the order of rows, a tool's own columns and rounding make no difference", async () => {
  const other = await summarize('(3, null, 7), (2, 2.000000000001e0, 8), (1, 1e0, 9)');
  const ours = await summarize(ROWS);
  expect(() => expectSame(ours, other)).not.toThrow();
});

test.each([
  ['a missing row', '(1, 1e0, 0), (2, 2e0, 0)'],
  ['another key', '(1, 1e0, 0), (2, 2e0, 0), (4, null, 0)'],
  ['floats in the wrong rows', '(1, 2e0, 0), (2, 1e0, 0), (3, null, 0)'],
  ['zero for NULL', '(1, 1e0, 0), (2, 2e0, 0), (3, 0e0, 0)'],
])('%s is a difference', async (_, rows) => {
  const [ours, other] = [await summarize(ROWS), await summarize(rows)];
  expect(() => expectSame(ours, other)).toThrow('t differs');
});
