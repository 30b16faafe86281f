import type { Column } from '../../core/table.ts';
import type { Field, SplitRecords } from './layout.ts';

/** The type that a column gets when it is inferred from a Parquet column. */
export function portableType({ type, kind }: Column): string {
  if (kind === 'integer') return /HUGEINT|UBIGINT/.test(type) ? 'decimal(38,0)' : 'bigint';
  if (kind === 'float') return 'double';
  if (kind === 'decimal') return type.toLowerCase().replace(/\s/g, '');
  return ['boolean', 'date', 'time', 'timestamp'].includes(kind) ? kind : 'varchar';
}

function textSql(value: string, { type, kind }: Column): string {
  if (kind === 'binary') return `coalesce(try(decode(${value})), to_base64(${value}))`;
  return `cast(${kind === 'json' && type !== 'JSON' ? `to_json(${value})` : value} as varchar)`;
}

export function splitParquet(recordsSql: string, columns: readonly Column[]): SplitRecords {
  const fields = columns.map((column, index): Field => {
    const value = `p${index}`;
    const text = textSql(value, column);
    const isPlain = ['json', 'integer', 'boolean'].includes(column.kind);
    const json = column.kind === 'float' ? `if(isfinite(${value}), to_json(${value}), to_json(${text}))` : undefined;
    return {
      name: column.name,
      text,
      json: json ?? `to_json(${isPlain ? value : text})`,
      typed: { sql: value, type: column.type },
    };
  });
  return { fields, sql: `select *, cast(null as varchar) as reason from (${recordsSql})` };
}
