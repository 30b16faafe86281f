import { type Location, UsageError } from '../../core/errors.ts';
import { didYouMean } from '../../core/suggest.ts';
import type { ValueKind } from '../../core/table.ts';

/**
 * Where a column's type comes from. An `open` column has had no value yet, and is text until it gets one. A `blob`
 * column describes a stored blob.
 */
export type Basis = 'declared' | 'inferred' | 'open' | 'folder' | 'blob';

export interface ColumnSpec {
  readonly name: string;
  /** Under DuckDB's name. */
  readonly type: string;
  readonly basis: Basis;
  /** The field, path or pair of fields that fills it, where that is not its own name. */
  readonly from?: string | undefined;
}

const TYPES: Readonly<Record<string, readonly [kind: ValueKind, ...aliases: string[]]>> = {
  varchar: ['text', 'text', 'string', 'char', 'nvarchar', 'character', 'character varying', 'longtext', 'mediumtext'],
  tinyint: ['integer', 'int1'],
  smallint: ['integer', 'int2'],
  integer: ['integer', 'int', 'int4', 'int32'],
  bigint: ['integer', 'int8', 'int64', 'long'],
  hugeint: ['integer', 'int128'],
  utinyint: ['integer'],
  usmallint: ['integer'],
  uinteger: ['integer'],
  ubigint: ['integer'],
  // Four-byte floats would give other values on DuckDB than on MySQL.
  double: ['float', 'double precision', 'float8', 'float64', 'float', 'real', 'float4'],
  decimal: ['decimal', 'numeric'],
  boolean: ['boolean', 'bool'],
  date: ['date'],
  time: ['time'],
  timestamp: [
    'timestamp',
    'datetime',
    'timestamptz',
    'timestamp with time zone',
    'timestamp without time zone',
    'timestamp_ntz',
  ],
  json: ['json'],
  uuid: ['other'],
  interval: ['other'],
  blob: ['other'],
};

const NESTED = /\]$|^(struct|map|enum)\s*\(/i;

/** A declared type under its one name. Lengths of text, and digits of a second, are dropped: nothing is cut. */
export function canonicalType(declared: string, at: Location): string {
  if (NESTED.test(declared.trim())) return declared.trim();
  const [, base = '', size] = /^(.*?)\s*(\(\s*\d+\s*(?:,\s*\d+\s*)?\))?$/s.exec(declared.trim().toLowerCase()) ?? [];
  const name = Object.keys(TYPES).find((name) => name === base || TYPES[name]?.includes(base, 1));
  if (name === undefined) {
    throw new UsageError(`\`${declared}\` is not a data type${didYouMean(base, Object.keys(TYPES))}`, {
      at,
      notes: ['Use varchar, bigint, double, decimal(p, s), boolean, date, time, timestamp or json.'],
    });
  }
  return name === 'decimal' ? `decimal${size?.replace(/\s/g, '') ?? '(18,3)'}` : name;
}

export function kindOf(type: string): ValueKind {
  return NESTED.test(type) ? 'other' : (TYPES[type.replace(/\(.*/, '')]?.[0] ?? 'other');
}

export function isNumeric(type: string): boolean {
  return ['integer', 'float', 'decimal'].includes(kindOf(type));
}

export function isTemporal(type: string): boolean {
  return type === 'date' || type === 'timestamp';
}

/** The columns that the runner adds to every raw table. */
export const SYSTEM_COLUMNS = {
  _load_id: 'bigint',
  _loaded_at: 'timestamp',
  _origin: 'varchar',
  _position: 'bigint',
  _sequence: 'bigint',
  _extra: 'varchar',
} as const;

export const KAFKA_COLUMNS = { _kafka_key: 'varchar', _kafka_timestamp: 'timestamp' } as const;

export const RESERVED_NAMES: readonly string[] = Object.keys({ ...SYSTEM_COLUMNS, ...KAFKA_COLUMNS });
