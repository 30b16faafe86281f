import type { FieldPacket } from 'mysql2';
import type { Cell, Column } from '../../core/table.ts';
import { QUOTIENT_PLACES } from './server.ts';
import { columnOf, lengthOf } from './types.ts';

const BINARY_CHARSET = 63;
const BYTES_PER_CHARACTER = 4;
const FLAGS = { unsigned: 32, enumOrSet: 256 | 2048 };

// By the protocol's type numbers.
const INTEGERS: Readonly<Record<number, string>> = {
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  8: 'bigint',
  9: 'mediumint',
};
const TIMES: Readonly<Record<number, string>> = { 7: 'timestamp', 11: 'time', 12: 'datetime' };
const PLAIN: Readonly<Record<number, string>> = {
  4: 'float',
  5: 'double',
  // NULL itself, which DuckDB too takes for an integer.
  6: 'int',
  10: 'date',
  13: 'smallint',
  245: 'json',
  255: 'geometry',
};
const [BIT, DECIMAL, VARCHAR, CHAR] = [16, 246, 253, 254];

function stringType({ columnType, columnLength = 0, characterSet, flags }: FieldPacket): string {
  const isBinary = characterSet === BINARY_CHARSET;
  const length = isBinary ? columnLength : Math.ceil(columnLength / BYTES_PER_CHARACTER);
  // A NULL that has been through a derived table.
  if (isBinary && length === 0) return 'int';
  if (columnType === CHAR && !(Number(flags) & FLAGS.enumOrSet)) return `${isBinary ? 'binary' : 'char'}(${length})`;
  if (columnType === CHAR || columnType === VARCHAR) return `${isBinary ? 'varbinary' : 'varchar'}(${length})`;
  const size = length <= 255 ? 'tiny' : length <= 65535 ? '' : length < 2 ** 24 ? 'medium' : 'long';
  return size + (isBinary ? 'blob' : 'text');
}

/** The type that the server reports for a column. */
export function exactType(field: FieldPacket): string {
  const { columnType = 0, columnLength = 0, decimals } = field;
  const isUnsigned = !!(Number(field.flags) & FLAGS.unsigned);
  if (columnType === 1 && columnLength === 1) return 'tinyint(1)';
  if (INTEGERS[columnType]) return INTEGERS[columnType] + (isUnsigned ? ' unsigned' : '');
  if (TIMES[columnType]) return `${TIMES[columnType]}(${Math.min(decimals, 6)})`;
  if (columnType === BIT) return `bit(${columnLength})`;
  if (columnType !== DECIMAL) return PLAIN[columnType] ?? stringType(field);
  const digits = columnLength - (decimals > 0 ? 1 : 0) - (isUnsigned ? 0 : 1);
  return `decimal(${Math.min(Math.max(digits, decimals, 1), 65)},${decimals})`;
}

const TEXT_LENGTHS = [64, 255];

/** A type for what a query computes: it holds every such value, and stays the same when a literal grows a little. */
export function computedType(field: FieldPacket): string {
  const { type, kind } = columnOf('', exactType(field));
  if (kind === 'timestamp') return 'datetime(6)';
  if (kind === 'time') return 'time(6)';
  if (kind === 'binary' && !type.startsWith('bit')) return lengthOf(type) <= 255 ? 'varbinary(255)' : 'longblob';
  // A quotient or a mean of exact numbers is a double in DuckDB. decimal(65,30) is also a common declared type.
  const isDeclared = type === 'decimal(65,30)' && !!field.orgTable;
  if (kind === 'decimal' && field.decimals >= QUOTIENT_PLACES && !isDeclared) return 'double';
  if (kind !== 'text') return type;
  const length = TEXT_LENGTHS.find((each) => each >= lengthOf(type));
  return length ? `varchar(${length})` : 'longtext';
}

function integer(value: unknown): Cell {
  return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(String(value));
}

function toCell(value: unknown, { kind }: Column): Cell {
  if (value === null) return null;
  if (Buffer.isBuffer(value)) return value.toString('hex');
  switch (kind) {
    case 'integer':
      return integer(value);
    case 'float':
      return Number(value);
    case 'boolean':
      // Nothing stops a tinyint(1) from holding 2.
      return value === 0 || value === 1 ? value === 1 : integer(value);
    case 'timestamp': {
      const [whole = '', fraction = ''] = String(value).split('.');
      return `${whole.replace(' ', 'T')}.${fraction.padEnd(6, '0')}Z`;
    }
    case 'time':
      return String(value).replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
    default:
      return typeof value === 'object' ? JSON.stringify(value) : String(value);
  }
}

export function toCells(rows: readonly unknown[][], columns: readonly Column[]): Cell[][] {
  return rows.map((row) => columns.map((column, index) => toCell(row[index], column)));
}
