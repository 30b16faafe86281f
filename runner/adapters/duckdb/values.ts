import {
  DuckDBBlobValue,
  type DuckDBDataChunk,
  type DuckDBResult,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
  type DuckDBValueConverter,
  type Json,
  JsonDuckDBValueConverter,
} from '@duckdb/node-api';
import type { Cell, Column, ValueKind } from '../../core/table.ts';

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/\]$|^(JSON|STRUCT|MAP|UNION|VARIANT)\b/, 'json'],
  [/^(VARCHAR|ENUM|UUID)\b/, 'text'],
  [/^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/, 'integer'],
  [/^(DOUBLE|FLOAT)$/, 'float'],
  [/^DECIMAL/, 'decimal'],
  [/^BOOLEAN$/, 'boolean'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP/, 'timestamp'],
  [/^TIME$/, 'time'],
  [/^BLOB$/, 'binary'],
];

export function columnOf(name: string, type: string): Column {
  return { name, type, kind: KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other' };
}

export function resultColumns(result: DuckDBResult): Column[] {
  const types = result.columnTypes();
  return result.columnNames().map((name, index) => columnOf(name, types[index]?.alias ?? String(types[index])));
}

function isoTimestamp(text: string): string {
  const parts = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d)(?:\.(\d+))?)?$/.exec(text);
  return parts ? `${parts[1]}T${parts[2] ?? '00:00:00'}.${(parts[3] ?? '').padEnd(6, '0')}Z` : text;
}

function zonedTimestamp(micros: bigint): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const moment = new Date(Number((micros - fraction) / 1000n));
  if (Number.isNaN(moment.getTime())) return micros > 0n ? 'infinity' : '-infinity';
  return `${moment.toISOString().slice(0, -4)}${String(fraction).padStart(6, '0')}Z`;
}

/** The shortest decimal that reads back as the same 32-bit float, as DuckDB itself prints it. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return value;
}

const nested: DuckDBValueConverter<Json> = (value, type, converter) =>
  typeof value === 'bigint' && Number.isSafeInteger(Number(value))
    ? Number(value)
    : JsonDuckDBValueConverter(value, type, converter);

function toCell(value: DuckDBValue, type: DuckDBType, kind: ValueKind): Cell {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === 'number') return type.typeId === DuckDBTypeId.FLOAT ? shortestFloat(value) : value;
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBBlobValue) return Buffer.from(value.bytes).toString('hex');
  if (kind === 'json') return JSON.stringify(nested(value, type, nested));
  if (type.typeId === DuckDBTypeId.TIMESTAMP_TZ && 'micros' in value) return zonedTimestamp(value.micros);
  return kind === 'timestamp' ? isoTimestamp(String(value)) : String(value);
}

export function chunkRows(chunk: DuckDBDataChunk, types: readonly DuckDBType[], columns: readonly Column[]): Cell[][] {
  const rows = Array.from({ length: chunk.rowCount }, (): Cell[] => []);
  for (const [index, type] of types.entries()) {
    const vector = chunk.getColumnVector(index);
    const kind = columns[index]?.kind ?? 'other';
    for (const [position, row] of rows.entries()) row.push(toCell(vector.getItem(position), type, kind));
  }
  return rows;
}
