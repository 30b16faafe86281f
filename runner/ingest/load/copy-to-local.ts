import { appendFileSync } from 'node:fs';
import type { Connection } from '../../adapters/adapter.ts';
import type { Column, ValueKind } from '../../core/table.ts';
import { lit, quote } from '../decode/sql.ts';
import type { Workspace } from '../workspace.ts';

const LOCAL_TYPES: Partial<Record<ValueKind, string>> = {
  float: 'double',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
};

function localType({ kind, type }: Column): string {
  if (kind === 'integer') return /unsigned|^decimal/i.test(type) ? 'hugeint' : 'bigint';
  const [, digits, places] = /^decimal\((\d+), ?(\d+)\)/i.exec(type) ?? [];
  // MySQL has up to 65 digits. A value that needs more than DuckDB's 38 fails the cast.
  return digits ? `decimal(${Math.min(Number(digits), 38)},${places})` : (LOCAL_TYPES[kind] ?? 'varchar');
}

/** A query, for the embedded DuckDB, that gives the result of a query on the warehouse. */
export async function copyToLocal(connection: Connection, workspace: Workspace, sql: string): Promise<string> {
  if (workspace.local === connection) return sql;
  const path = workspace.newPath();
  let columns: readonly Column[] = [];
  let longest = 2 ** 24;
  for await (const piece of connection.stream(sql)) {
    columns = piece.columns;
    const lines = piece.rows.map(
      (row) => `${JSON.stringify(row.map((cell) => (cell === null ? null : String(cell))))}\n`,
    );
    longest = lines.reduce((most, line) => Math.max(most, line.length * 3), longest);
    appendFileSync(path, lines.join(''));
  }
  const cells = columns.map(
    (column, index) => `cast(cells[${index + 1}] as ${localType(column)}) as ${quote(column.name)}`,
  );
  return `select ${cells.join(', ')} from read_json(${lit(path)}, format = 'newline_delimited', records = false,
    columns = {cells: 'varchar[]'}, maximum_object_size = ${longest})`;
}
