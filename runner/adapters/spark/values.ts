import type { Cell, Column } from '../../core/table.ts';
import { dig, type Struct, type Value } from './thrift.ts';
import { columnOf } from './types.ts';

/** By their numbers in TTypeId. */
const TYPE_NAMES =
  `boolean tinyint smallint int bigint float double string timestamp binary array map struct union string
  decimal void date string string interval interval`.split(/\s+/);

/** The columns of a TTableSchema. It does not tell what an array, a map or a struct holds. */
export function decodeColumns(schema: Value | undefined): Column[] {
  return (dig<Struct[]>(schema, 1) ?? []).map((column) => {
    const entry = dig<Struct>(column, 2, 1, 0, 1);
    const name = TYPE_NAMES[dig<number>(entry, 1) ?? -1] ?? 'string';
    const qualifiers = dig<Value[]>(entry, 2, 1) ?? [];
    const size = (key: string): number | undefined =>
      dig(qualifiers, qualifiers.findIndex((each) => String(each) === key) + 1, 1);
    return columnOf(String(column[1]), name === 'decimal' ? `decimal(${size('precision')},${size('scale')})` : name);
  });
}

function integer(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Java writes a small decimal as 1E-8, and a zero as 0E-8. */
function plainDecimal(text: string): string {
  const [, sign, whole = '', fraction = '', exponent] = /^(-?)(\d)(?:\.(\d+))?E-(\d+)$/.exec(text) ?? [];
  return exponent ? `${sign}0.${'0'.repeat(Number(exponent) - 1)}${whole}${fraction}` : text;
}

function toCell(value: Value, { kind }: Column): Cell {
  if (typeof value === 'bigint') return integer(value);
  if (!Buffer.isBuffer(value)) return value as boolean | number;
  if (kind === 'binary') return value.toString('hex');
  const text = value.toString();
  if (kind === 'integer') return integer(BigInt(text));
  if (kind === 'decimal') return plainDecimal(text);
  if (kind !== 'timestamp') return text;
  const [, day, time, fraction = ''] = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?$/.exec(text) ?? [];
  return day ? `${day}T${time}.${fraction.padEnd(6, '0')}Z` : text;
}

/** The rows of a TRowSet, which holds a list of values and a bitmap of NULLs for each column. */
export function decodeRows(rowSet: Value | undefined, columns: readonly Column[]): Cell[][] {
  const rows: Cell[][] = [];
  for (const [index, column] of columns.entries()) {
    const [vector] = Object.values(dig<Struct>(rowSet, 3, index) ?? {});
    const nulls = dig<Buffer>(vector, 2);
    for (const [position, value] of (dig<Value[]>(vector, 1) ?? []).entries()) {
      const isNull = ((nulls?.[position >> 3] ?? 0) >> (position & 7)) & 1;
      rows[position] ??= [];
      rows[position].push(isNull ? null : toCell(value, column));
    }
  }
  return rows;
}
