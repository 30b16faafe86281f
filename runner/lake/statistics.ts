import type { Cell } from '../core/table.ts';
import { quote } from '../ingest/decode/sql.ts';
import { dataColumns, type LakeColumn, type Shape } from './shape.ts';

/** Delta's own default. */
const INDEXED_COLUMNS = 32;
const TEXT_PREFIX = 64;
/** Some readers take a bound through a double. */
const EXACT_DIGITS = 15;

function boundsSql({ name, type }: LakeColumn): [least: string, most: string] {
  const [least, most] = [`min(${quote(name)})`, `max(${quote(name)})`];
  if (type === 'boolean' || type === 'binary') return ['null', 'null'];
  if (type === 'string') {
    const above = `left(${most}, ${TEXT_PREFIX}) || chr(1114111)`;
    return [`left(${least}, ${TEXT_PREFIX})`, `if(length(${most}) > ${TEXT_PREFIX}, ${above}, ${most})`];
  }
  // Bounds have milliseconds, and not every reader allows for what was cut off.
  if (type === 'timestamp') return [least, `${most} + interval 999 microsecond`];
  return type === 'float' ? [`cast(${least} as double)`, `cast(${most} as double)`] : [least, most];
}

/** As JSON. A value that cannot be written exactly sets no bound. */
function boundJson(type: string, cell: Cell | undefined): string | undefined {
  if (cell === null || cell === undefined) return undefined;
  const text = String(cell);
  if (type === 'string') return JSON.stringify(text);
  if (type === 'date') return /^\d{4}-\d\d-\d\d$/.test(text) ? `"${text}"` : undefined;
  if (type === 'timestamp') return /^\d{4}-.{21}Z$/.test(text) ? `"${text.slice(0, 23)}Z"` : undefined;
  if (type.startsWith('decimal')) return text.replace(/\D/g, '').length <= EXACT_DIGITS ? text : undefined;
  return Number.isFinite(Number(cell)) ? text : undefined;
}

const indexed = (shape: Shape): LakeColumn[] =>
  shape.format === 'delta' ? dataColumns(shape).slice(0, INDEXED_COLUMNS) : [];

/** Aggregates over one file's rows. */
export function statisticsSql(shape: Shape): string[] {
  return indexed(shape).flatMap((column) => [...boundsSql(column), `count(${quote(column.name)})`]);
}

/** The `stats` of a Delta file, from the values of `statisticsSql`. */
export function statisticsJson(shape: Shape, rows: number, cells: readonly Cell[]): string | undefined {
  if (shape.format !== 'delta') return undefined;
  const [least, most, nulls]: [string[], string[], string[]] = [[], [], []];
  for (const [index, { name, type }] of indexed(shape).entries()) {
    const [low, high] = [boundJson(type, cells[index * 3]), boundJson(type, cells[index * 3 + 1])];
    const key = JSON.stringify(name);
    nulls.push(`${key}:${rows - Number(cells[index * 3 + 2])}`);
    if (low === undefined || high === undefined) continue;
    least.push(`${key}:${low}`);
    most.push(`${key}:${high}`);
  }
  return `{"numRecords":${rows},"minValues":{${least}},"maxValues":{${most}},"nullCount":{${nulls}}}`;
}
