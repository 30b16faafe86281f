import { didYouMean } from '../../core/suggest.ts';
import type { Cell, Column, Table, ValueKind } from '../../core/table.ts';
import { fail } from '../../template/fault.ts';
import { PySet } from '../../template/python/collection-methods.ts';
import { sorted } from '../../template/python/compare.ts';
import { decimalOf } from '../../template/python/decimal.ts';
import { builtins, Module, members, text, wholeNumber } from '../../template/python/functions.ts';
import { dumpJson, loadJson } from '../../template/python/json.ts';
import { floatText, repr, str } from '../../template/python/repr.ts';
import { Dict, iterate, PyObject, truthy, tuple, type Value } from '../../template/python/values.ts';
import { parsedMoment } from '../modules/moment.ts';
import { parseIso } from '../modules/time-formats.ts';
import { KeyedSequence } from './keyed-sequence.ts';

type Print = (text: string) => void;

const AGATE_TYPES: Partial<Record<ValueKind, string>> = {
  integer: 'Integer',
  float: 'Number',
  decimal: 'Number',
  boolean: 'Boolean',
  date: 'Date',
  timestamp: 'DateTime',
};

/** As in dbt, every number with a fraction is a decimal, and a list or a struct is JSON text. */
function cellValue(cell: Cell, { kind, type }: Column): Value {
  if (cell === null) return null;
  if (kind === 'float' && Number.isFinite(cell)) return decimalOf(floatText(Number(cell)));
  if (kind === 'float' || kind === 'decimal') return decimalOf(String(cell));
  if (typeof cell !== 'string') return cell;
  if (kind === 'json' && !/^json$/i.test(type)) return dumpJson(loadJson(cell) ?? cell, false);
  if (kind !== 'date' && kind !== 'timestamp') return cell;
  const parsed = parseIso(/with time zone/i.test(type) ? cell : cell.replace(/Z$/, ''));
  return parsed ? parsedMoment(kind === 'date' ? 'date' : 'datetime', parsed) : cell;
}

/** What `run_query` gives: the parts of agate's Table that projects use. */
export class ResultTable extends PyObject {
  readonly typeName = 'Table';
  readonly header: readonly Column[];
  readonly names: readonly string[];
  readonly rows: KeyedSequence;
  readonly print: Print;
  #columns: KeyedSequence | undefined;

  constructor(header: readonly Column[], rows: readonly (readonly Value[])[], print: Print) {
    super();
    this.header = header;
    this.names = header.map(({ name }) => name);
    this.rows = new KeyedSequence(
      'MappedSequence',
      rows.map((row) => new KeyedSequence('Row', row, this.names)),
    );
    this.print = print;
  }

  get cells(): (readonly Value[])[] {
    return this.rows.values.map(iterate);
  }

  get columns(): KeyedSequence {
    this.#columns ??= new KeyedSequence(
      'MappedSequence',
      this.header.map((column, index) => columnOf(this, column, index)),
      this.names,
    );
    return this.#columns;
  }

  /** The positions of one column or several. */
  positions(key: Value): number[] {
    return (Array.isArray(key) ? key : [key]).map((name) => {
      const index = typeof name === 'number' ? name : this.names.indexOf(text(name));
      return this.header[index]
        ? index
        : fail(`the result has no column ${repr(name)}${didYouMean(str(name), this.names)}`);
    });
  }

  override attribute(name: string): Value | undefined {
    return MEMBERS.get(name)?.(this);
  }

  override attributeNames(): Iterable<string> {
    return MEMBERS.keys();
  }

  override item(key: Value): Value | undefined {
    return this.rows.item(key);
  }

  override items(): readonly Value[] {
    return this.rows.values;
  }

  override size(): number {
    return this.rows.size();
  }

  override str(): string {
    return grid(
      ['column', 'data_type'],
      this.header.map((column) => [column.name, typeOf(column).typeName]),
    );
  }
}

export function resultTable({ columns, rows }: Table, print: Print): ResultTable {
  return new ResultTable(
    columns,
    rows.map((row) => columns.map((column, index) => cellValue(row[index] ?? null, column))),
    print,
  );
}

const typeOf = ({ kind }: Column): Module => new Module(AGATE_TYPES[kind] ?? 'Text', {});

function columnOf(table: ResultTable, column: Column, index: number): KeyedSequence {
  const values = table.cells.map((row) => row[index] ?? null);
  const present = values.filter((value) => value !== null);
  const methods = builtins({
    values_distinct: () => tuple(new PySet(values).items()),
    values_without_nulls: () => tuple(present),
    values_sorted: () => [...sorted(present, (value) => value), ...values.filter((value) => value === null)],
    values_without_nulls_sorted: () => sorted(present, (value) => value),
  });
  return new KeyedSequence('Column', values, [], { ...methods, name: column.name, index, data_type: typeOf(column) });
}

function grid(names: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = names.map((name, index) =>
    rows.reduce((most, row) => Math.max(most, row[index]?.length ?? 0), name.length),
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join(' | ')} |`;
  return [names, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

const shown = (value: Value): string => (value === null ? '' : str(value));
const csvField = (field: string): string => (/[",\n\r]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field);
const withRows = (self: ResultTable, rows: readonly (readonly Value[])[]): ResultTable =>
  new ResultTable(self.header, rows, self.print);
const pick = <T>(from: readonly T[], positions: readonly number[]): T[] => positions.map((index) => from[index] as T);

function select(self: ResultTable, positions: readonly number[]): ResultTable {
  return new ResultTable(
    pick(self.header, positions),
    self.cells.map((row) => pick(row, positions)),
    self.print,
  );
}

function rename(self: ResultTable, names: Value = null): ResultTable {
  const renamed = self.header.map((column, index) => {
    const name = names instanceof Dict ? names.get(column.name) : iterate(names ?? [])[index];
    return { ...column, name: str(name ?? column.name) };
  });
  return new ResultTable(renamed, self.cells, self.print);
}

function printed(self: ResultTable, written: string): null {
  self.print(written);
  return null;
}

const MEMBERS: ReadonlyMap<string, (self: ResultTable) => Value> = members<ResultTable>(
  {
    'select key': (self, key) => select(self, self.positions(key)),
    'exclude key': (self, key) =>
      select(
        self,
        [...self.names.keys()].filter((index) => !self.positions(key).includes(index)),
      ),
    'rename column_names?': rename,
    'limit start_or_stop stop?': (self, first, second = null) =>
      withRows(
        self,
        second === null
          ? self.cells.slice(0, wholeNumber(first))
          : self.cells.slice(wholeNumber(first), wholeNumber(second)),
      ),
    'order_by key reverse?': (self, key, isReversed) => {
      const positions = self.positions(key);
      const nullsLast = (row: Value): Value => pick(iterate(row), positions).map((value) => [value === null, value]);
      return withRows(self, sorted(self.rows.values, nullsLast, truthy(isReversed)).map(iterate));
    },
    'distinct key?': (self, key = null) => {
      const positions = key === null ? [...self.names.keys()] : self.positions(key);
      const first = new Dict();
      for (const row of self.cells)
        if (!first.get(tuple(pick(row, positions)))) first.set(tuple(pick(row, positions)), tuple(row));
      return withRows(self, first.values().map(iterate));
    },
    'print_table max_rows? max_columns? output? max_column_width? locale? max_precision?': (self, most = 20) => {
      const rows = self.cells.slice(0, most === null ? undefined : wholeNumber(most)).map((row) => row.map(shown));
      return printed(self, grid(self.names, rows.length < self.size() ? [...rows, self.names.map(() => '...')] : rows));
    },
    print_csv: (self) =>
      printed(self, [self.names, ...self.cells].map((row) => row.map(shown).map(csvField).join(',')).join('\n')),
    print_structure: (self) => printed(self, self.str()),
  },
  {
    rows: ({ rows }) => rows,
    columns: ({ columns }) => columns,
    column_names: ({ names }) => tuple(names),
    column_types: ({ header }) => tuple(header.map(typeOf)),
    row_names: () => null,
  },
);
