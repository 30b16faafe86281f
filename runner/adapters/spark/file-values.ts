import type { Column } from '../../core/table.ts';
import type { FileRequest, TextShape } from '../file-reading.ts';
import { literal, quote } from './dialect.ts';
import { columnType } from './types.ts';

// Only what Spark and DuckDB are sure to read alike is taken here. A file with anything else is not clean.

/** A column's value, and a condition under which that is the value that DuckDB would load. */
export interface Value {
  readonly sql: string;
  readonly isPlain: string;
}

const DAY = '[12]\\d{3}-\\d\\d-\\d\\d';

/** Java reads a repeated local time as the earlier one, and DuckDB as the later. */
function toUtc(local: string, zone: string): string {
  if (zone === 'UTC') return local;
  const later = `to_utc_timestamp(${local} + interval 3 hours, ${literal(zone)}) - interval 3 hours`;
  return `if(from_utc_timestamp(${later}, ${literal(zone)}) = ${local}, ${later}, to_utc_timestamp(${local}, ${literal(zone)}))`;
}

/** The field is text that is written plainly, or a value of a type that converts exactly. */
export function plainValue(field: string, type: string, { nullValues, timezone }: FileRequest): Value {
  if (type === 'varchar') {
    const markers = nullValues.map((marker) => literal(marker));
    return {
      sql:
        markers.length > 0 ? `if(${field} in (${markers}) or trim(${field}) in (${markers}), null, ${field})` : field,
      isPlain: 'true',
    };
  }
  const value = `try_cast(${field} as ${columnType(type)})`;
  const fits = (condition: string): string => `(${field} is null or ${condition})`;
  if (type === 'boolean') return { sql: value, isPlain: 'true' };
  if (type === 'date' || type === 'timestamp') {
    // Before 1900, the two differ over calendars and local mean time.
    return {
      sql: type === 'date' ? value : toUtc(value, timezone),
      isPlain: fits(`year(${value}) between 1900 and 9998`),
    };
  }
  const numbers = nullValues.filter((marker) => /^-?\d+(\.\d+)?$/.test(marker));
  return {
    sql: numbers.length > 0 ? `if(${value} in (${numbers}), null, ${value})` : value,
    isPlain: fits(type === 'double' ? `abs(${value}) < double('infinity')` : `${value} is not null`),
  };
}

export function parquetValue({ name, type: stored }: Column, type: string, request: FileRequest): Value | undefined {
  const field = quote(name);
  const isUtc = request.timezone === 'UTC';
  const taken: Readonly<Record<string, RegExp>> = {
    varchar: /^string$/,
    double: /^(double|tinyint|smallint|int)$/,
    bigint: /^(tinyint|smallint|int|bigint)$/,
    integer: /^(tinyint|smallint|int|bigint)$/,
    boolean: /^boolean$/,
    date: /^(date|string)$/,
    // Spark takes an INT96 for an instant, and DuckDB for a local time.
    timestamp: isUtc ? /^(timestamp|timestamp_ntz|string)$/ : /^(timestamp_ntz|string)$/,
  };
  if (!(taken[type]?.test(stored) ?? (type.startsWith('decimal') && type === stored))) return undefined;
  const value = plainValue(field, type, request);
  if (stored !== 'string' || type === 'varchar') return value;
  const time = type === 'date' ? '' : `[T ]\\d\\d:\\d\\d:\\d\\d(\\.\\d{1,6})?${isUtc ? '(Z|\\+00:00)?' : ''}`;
  return {
    ...value,
    isPlain: `${value.isPlain} and (${field} is null or ${field} rlike ${literal(`^${DAY}${time}\\z`)})`,
  };
}

const HEX = '[0-9a-fA-F]';
/** JSON's escapes, but for NUL and half of a surrogate pair. */
const ESCAPE = `\\\\(?:["\\\\/bfnrt]|u(?!0000|[dD][89a-fA-F])${HEX}{4}|u[dD][89abAB]${HEX}{2}\\\\u[dD][c-fC-F]${HEX}{2})`;
/** Java's matcher recurses at each quote and escape of a string. */
const MOST_ESCAPES = 500;

/** A condition on a column `line`, which has no line end. */
export function isPlainLine({ line, csv }: TextShape): string {
  const pattern = line.replace(/\\./g, (escaped) => (escaped === '\\0' ? '\\x00' : escaped));
  const matches = `decode(cast(line as binary), 'ISO-8859-1') || '\\n' rlike ${literal(`^(?:${pattern})\\n\\z`)}`;
  const escapes = `octet_length(line) - octet_length(replace(line, ${literal(csv ? '""' : '\\')}, ''))`;
  const hasGoodEscapes = csv ? 'true' : `not contains(regexp_replace(line, ${literal(ESCAPE)}, ''), '\\\\')`;
  return `if(is_valid_utf8(line) and octet_length(line) <= 1048576 and ${escapes} <= ${MOST_ESCAPES}, ${matches} and ${hasGoodEscapes}, false)`;
}

/** The fields of a column `line`, as a struct of text, and each one's value in a column `record` that holds it. */
export function splitLine({ fields, csv }: TextShape): { record: string; fields: string[] } {
  const names = fields.map((name, index) => quote(csv ? `f${index}` : name));
  const schema = literal(names.map((name) => `${name} string`).join(', '));
  if (!csv) return { record: `from_json(line, ${schema})`, fields: names.map((name) => `record.${name}`) };
  return {
    record: `from_csv(line, ${schema}, map('sep', ${literal(csv.delimiter)}, 'escape', '"'))`,
    fields: names.map((name) => `nullif(record.${name}, '')`),
  };
}
