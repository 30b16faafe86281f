import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

const TOLERANCE = 1e-9;

/** Stands for a table's rows, whatever their order. */
export interface Summary {
  /** The columns' names, the number of rows, and a sum of hashes of all but the floats. */
  readonly exact: string;
  /** For each float column, a sum weighted by the rest of its row. */
  readonly floats: readonly number[];
}

export type Summaries = ReadonlyMap<string, Summary>;

export async function withDuckdb<T>(path: string, work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
  const instance = await DuckDBInstance.create(path, path === ':memory:' ? {} : { access_mode: 'read_only' });
  const connection = await instance.connect();
  try {
    return await work(connection);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** A tool's own columns, whose names start with an underscore, are left out. */
async function summaryOf(connection: DuckDBConnection, table: string): Promise<Summary> {
  const columns = (await connection.runAndReadAll(`describe ${table}`))
    .getRows()
    .map(([name, type]) => ({ name: `"${String(name).toLowerCase()}"`, isFloat: type === 'DOUBLE' }))
    .filter(({ name }) => !name.startsWith('"_'))
    .sort((left, right) => (left.name < right.name ? -1 : 1));
  const hash = `hash(${columns.map(({ name, isFloat }) => (isFloat ? `${name} is null` : name))})`;
  const sums = columns.filter(({ isFloat }) => isFloat).map(({ name }) => `fsum(${name} * (_hash % 100 + 1))`);
  const sql = `select count(*), sum(_hash), ${sums} from (select *, ${hash} as _hash from ${table})`;
  const [rows, hashes, ...floats] = (await connection.runAndReadAll(sql)).getRows()[0] ?? [];
  return { exact: `${rows} rows of ${columns.map(({ name }) => name)} (${hashes})`, floats: floats.map(Number) };
}

export async function summariesOf(connection: DuckDBConnection, tables: readonly string[]): Promise<Summaries> {
  const summaries = new Map<string, Summary>();
  for (const table of tables) summaries.set(table, await summaryOf(connection, table));
  return summaries;
}

export function expectSame(ours: Summaries, theirs: Summaries): void {
  for (const [table, { exact, floats }] of ours) {
    const other = theirs.get(table);
    const isNear = (value: number, index: number): boolean =>
      Math.abs(value - (other?.floats[index] ?? Number.NaN)) <= TOLERANCE * Math.max(1, Math.abs(value));
    if (exact === other?.exact && floats.every(isNear)) continue;
    throw new Error(`${table} differs:\n  ${exact} ${floats}\n  ${other?.exact} ${other?.floats}`);
  }
}

/** Throws unless two DuckDB files hold the same rows in these tables. */
export async function expectSameTables(ours: string, theirs: string, tables: readonly string[]): Promise<void> {
  const read = (path: string): Promise<Summaries> => withDuckdb(path, (connection) => summariesOf(connection, tables));
  expectSame(await read(ours), await read(theirs));
}
