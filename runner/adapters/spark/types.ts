import type { Column, ValueKind } from '../../core/table.ts';

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^(array|map|struct|variant)\b/, 'json'],
  [/^(string|varchar|char)\b/, 'text'],
  // The widest decimal stands in for DuckDB's HUGEINT.
  [/^(tinyint|smallint|int|bigint|decimal\(38,0\))$/, 'integer'],
  [/^(double|float)$/, 'float'],
  [/^decimal/, 'decimal'],
  [/^boolean$/, 'boolean'],
  [/^date$/, 'date'],
  [/^timestamp/, 'timestamp'],
  [/^binary$/, 'binary'],
];

export function columnOf(name: string, type: string): Column {
  return { name, type, kind: KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other' };
}

/** DuckDB's names, and what stands for them here. A name that is not listed is taken to be Spark's own. */
const PORTABLE_TYPES: readonly (readonly [RegExp, string])[] = [
  // Delta has no type for a time of day. DuckDB ignores the length of text.
  [/^(varchar|text|char|bpchar|character varying)( ?\(\d+\))?$|^(json|uuid|time)$|\]$|^(struct|map)\(/, 'string'],
  [/^(bool|logical)$/, 'boolean'],
  [/^(integer|int4|signed|usmallint)$/, 'int'],
  [/^(int8|long|uinteger)$/, 'bigint'],
  [/^(int2|short|utinyint)$/, 'smallint'],
  [/^(u?hugeint|ubigint)$/, 'decimal(38,0)'],
  [/^(double precision|float8)$/, 'double'],
  [/^(float4|real)$/, 'float'],
  [/^(decimal|numeric)$/, 'decimal(18,3)'],
  [/^(?:decimal|numeric) ?\( ?(\d+) ?\)$/, 'decimal($1,0)'],
  [/^(?:decimal|numeric) ?\( ?(\d+) ?, ?(\d+) ?\)$/, 'decimal($1,$2)'],
  // Sessions are in UTC. Many readers of Delta cannot open a table that has a TIMESTAMP_NTZ.
  [/^(datetime|timestamp(tz|_s|_ms|_us|_ns| with(out)? time zone)?)$/, 'timestamp'],
  [/^(blob|bytea|varbinary)$/, 'binary'],
];

export function columnType(portableType: string): string {
  const name = portableType.trim().replace(/\s+/g, ' ').toLowerCase();
  const [pattern, type] = PORTABLE_TYPES.find(([known]) => known.test(name)) ?? [];
  // The fields of a struct keep their case.
  if (!pattern || !type) return name.includes('<') ? portableType : name;
  return type.includes('$') ? name.replace(pattern, type) : type;
}

const INTEGER_DIGITS: Readonly<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };

function digitsOf({ type }: Column): { whole: number; places: number } | undefined {
  const [, digits, places = 0] = /^decimal\((\d+),(\d+)\)$/.exec(type) ?? [];
  const whole = digits ? Number(digits) - Number(places) : INTEGER_DIGITS[type];
  return whole === undefined ? undefined : { whole, places: Number(places) };
}

export function holds(wide: Column, narrow: Column): boolean {
  if (wide.type === narrow.type) return true;
  if (wide.type === 'string') return narrow.kind === 'text';
  if (wide.kind === 'timestamp') return narrow.kind === 'timestamp' || narrow.kind === 'date';
  const [offered, needed] = [digitsOf(wide), digitsOf(narrow)];
  if (wide.type === 'double') return narrow.type === 'float' || (!!needed && needed.whole + needed.places <= 15);
  if (!offered || !needed) return false;
  // An integer type holds only some of the numbers that have its most digits.
  const room = wide.type in INTEGER_DIGITS ? offered.whole - 1 : offered.whole;
  return room >= needed.whole && offered.places >= needed.places;
}
