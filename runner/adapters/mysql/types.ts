import type { Column, ValueKind } from '../../core/table.ts';

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^tinyint\(1\)$/, 'boolean'],
  // The sum of integers is a decimal with no places.
  [/^(tiny|small|medium|big)?int\b|^decimal\(\d+,0\)/, 'integer'],
  [/^(double|float)/, 'float'],
  [/^decimal/, 'decimal'],
  [/^(var)?char|text$/, 'text'],
  [/^date$/, 'date'],
  [/^(datetime|timestamp)/, 'timestamp'],
  [/^time/, 'time'],
  [/^json$/, 'json'],
  [/^(var)?binary|blob$|^bit/, 'binary'],
];

export function columnOf(name: string, type: string): Column {
  return { name, type, kind: KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other' };
}

/** DuckDB's names, and what stands for them here. A name that is not listed is taken to be MySQL's own. */
const PORTABLE_TYPES: readonly (readonly [RegExp, string])[] = [
  // MySQL's JSON would reorder keys and round long numbers, and its functions take text as well.
  [/^(varchar|text|string|char|bpchar|character varying|json)$|\]$|^(struct|map)\(/, 'longtext'],
  [/^uuid$/, 'varchar(64)'],
  [/^(boolean|bool|logical)$/, 'tinyint(1)'],
  [/^(integer|int4|signed)$/, 'int'],
  [/^(int8|long)$/, 'bigint'],
  [/^(int2|short)$/, 'smallint'],
  [/^u?hugeint$/, 'decimal(39,0)'],
  [/^u(tinyint|smallint|bigint)$/, '$1 unsigned'],
  [/^uinteger$/, 'int unsigned'],
  // FLOAT is sent to clients with six digits.
  [/^(double precision|float|float4|float8|real)$/, 'double'],
  [/^(decimal|numeric)$/, 'decimal(18,3)'],
  [/^(?:decimal|numeric) ?\( ?(\d+) ?\)$/, 'decimal($1,0)'],
  [/^(?:decimal|numeric) ?\( ?(\d+) ?, ?(\d+) ?\)$/, 'decimal($1,$2)'],
  // TIMESTAMP ends in 2038 and shifts with the reader's time zone.
  [/^(datetime|timestamp(tz|_s|_ms|_us|_ns| with(out)? time zone)?)$/, 'datetime(6)'],
  [/^time$/, 'time(6)'],
  [/^(blob|bytea|binary|varbinary)$/, 'longblob'],
];

export function columnType(portableType: string): string {
  const name = portableType.trim().replace(/\s+/g, ' ');
  const [pattern, type] = PORTABLE_TYPES.find(([known]) => known.test(name.toLowerCase())) ?? [];
  if (pattern && type) return type.includes('$') ? name.toLowerCase().replace(pattern, type) : type;
  // The labels of an enum keep their case.
  return name.includes("'") ? portableType : name.toLowerCase();
}

const INTEGER_BYTES: Readonly<Record<string, number>> = { tinyint: 1, smallint: 2, mediumint: 3, int: 4, bigint: 8 };
const LARGE_OBJECT_BYTES: Readonly<Record<string, number>> = { tiny: 255, medium: 2 ** 24 - 1, long: 2 ** 32 - 1 };

function sizesIn(type: string): number[] {
  return (type.match(/\d+/g) ?? []).map(Number);
}

/** The values of an exact numeric type: whole parts from `least` to `most`, with so many places. */
function rangeOf({ type, kind }: Column): { least: bigint; most: bigint; places: number } | undefined {
  if (kind === 'boolean') return { least: 0n, most: 1n, places: 0 };
  if (type.startsWith('decimal')) {
    const [digits = 10, places = 0] = sizesIn(type);
    const most = 10n ** BigInt(digits - places) - 1n;
    return { least: -most, most, places };
  }
  const bytes = INTEGER_BYTES[/^\w+/.exec(type)?.[0] ?? ''];
  if (bytes === undefined) return undefined;
  const count = 256n ** BigInt(bytes);
  const least = type.includes('unsigned') ? 0n : -count / 2n;
  return { least, most: least + count - 1n, places: 0 };
}

/** The greatest length of a text or binary type. */
export function lengthOf(type: string): number {
  return sizesIn(type)[0] ?? LARGE_OBJECT_BYTES[type.slice(0, -4)] ?? 65535;
}

export function holds(wide: Column, narrow: Column): boolean {
  if (wide.type === narrow.type) return true;
  if (wide.type === 'longtext') return narrow.kind === 'text' || narrow.kind === 'json';
  if (wide.kind === 'text' || wide.kind === 'binary') {
    // CHAR drops trailing spaces, and BINARY pads with zeros.
    const isPadded = /^(char|binary)/.test(wide.type);
    return narrow.kind === wide.kind && !isPadded && lengthOf(wide.type) >= lengthOf(narrow.type);
  }
  const [offered, needed] = [rangeOf(wide), rangeOf(narrow)];
  if (wide.type === 'double') {
    return narrow.kind === 'float' || (!!needed && String(needed.most).length + needed.places <= 15);
  }
  if (offered && needed) {
    return offered.least <= needed.least && offered.most >= needed.most && offered.places >= needed.places;
  }
  const places = ({ type }: Column): number => sizesIn(type)[0] ?? 0;
  const isOfKind = wide.type.startsWith('datetime')
    ? narrow.kind === 'timestamp' || narrow.kind === 'date'
    : wide.kind === 'time' && narrow.kind === 'time';
  return isOfKind && places(wide) >= places(narrow);
}
