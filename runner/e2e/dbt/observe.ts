import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

/** Every table and view in a DuckDB file but the runner's own, read without its adapter. Views find files in `folder`. */
export async function tablesIn(path: string, folder = '.') {
  const instance = await DuckDBInstance.create(path, { access_mode: 'READ_ONLY' });
  const connection = await instance.connect();
  const rows = async (sql: string) => (await connection.runAndReadAll(sql)).getRowsJson();
  const tables: Record<string, { kind: unknown; comment: unknown; columns: string[]; rows: string[] }> = {};
  try {
    await connection.run("set timezone = 'UTC'");
    await connection.run(`set file_search_path = '${folder}'`);
    const comments = new Map(
      (await rows("select concat_ws('.', schema_name, table_name, column_name), comment from duckdb_columns()")).map(
        ([name, comment]) => [name, comment],
      ),
    );
    for (const [schema, name, kind, comment] of await rows(
      `select table_schema, table_name, table_type, table_comment from information_schema.tables
       where not starts_with(table_name, 'etl_')`,
    )) {
      const query = `select * from "${schema}"."${name}"`;
      const columns = await rows(`describe ${query}`).catch(() => []);
      tables[`${schema}.${name}`] = {
        kind,
        comment: comment || null,
        columns: columns.map(([column, type]) =>
          `${column} ${type} ${comments.get(`${schema}.${name}.${column}`) ?? ''}`.trim(),
        ),
        rows: (await rows(query).catch((error) => [[error.message]])).map((row) => JSON.stringify(row)).sort(),
      };
    }
    return tables;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** Each node's status in a run_results.json, with a test's number of failures. */
export function outcomesIn(path: string) {
  const { results } = JSON.parse(readFileSync(path, 'utf8'));
  const outcomes: Record<string, string> = {};
  for (const { unique_id: id, status, failures } of results) {
    // etl reports a project hook only when it fails, and builds nothing for an exposure.
    if (/^(operation|exposure)\./.test(id) && status !== 'error') continue;
    outcomes[id] = id.startsWith('test.') && ['fail', 'warn'].includes(status) ? `${status} ${failures}` : status;
  }
  return outcomes;
}
