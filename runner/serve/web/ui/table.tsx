import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Field, Rows, Value } from '../../api.ts';
import { heading, isNumeric, isTemporal, value } from '../format.ts';
import { Badge } from './parts.tsx';

export interface TableColumn<T> {
  readonly title: string;
  cell(row: T): ComponentChildren;
  /** Makes the column sortable. */
  order?(row: T): Value | undefined;
  readonly style?: 'number' | 'brief' | 'prose' | undefined;
}

interface TableProps<T> {
  readonly label: string;
  readonly columns: readonly TableColumn<T>[];
  readonly rows: readonly T[];
  isMarked?(row: T): boolean;
}

const collator = new Intl.Collator('en', { numeric: true });

function sorted<T>(rows: readonly T[], order: (row: T) => Value | undefined, sign: number): T[] {
  return rows.toSorted((one, other) => {
    const [left = null, right = null] = [order(one), order(other)];
    if (left === null || right === null) return Number(left === null) - Number(right === null);
    return sign * (typeof left === 'string' ? collator.compare(left, String(right)) : Number(left) - Number(right));
  });
}

export function Table<T>({ label, columns, rows, isMarked }: TableProps<T>): VNode {
  const [sort, setSort] = useState({ index: -1, sign: 1 });
  const order = columns[sort.index]?.order;
  const direction = sort.sign > 0 ? 'ascending' : 'descending';
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <div class="scroller" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ title, style, order }, index) => (
              <th key={index} scope="col" class={style} aria-sort={index === sort.index ? direction : undefined}>
                {order ? (
                  <button type="button" onClick={() => setSort({ index, sign: index === sort.index ? -sort.sign : 1 })}>
                    {title}
                  </button>
                ) : (
                  title
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {(order ? sorted(rows, order, sort.sign) : rows).map((row, index) => (
            <tr key={index} class={isMarked?.(row) ? 'marked' : undefined}>
              {columns.map(({ cell, style }, at) => (
                <td key={at} class={style}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function cellOf(cell: Value, field: Field, hasSeconds: boolean): ComponentChildren {
  if (cell === null) return <span class="muted">{field.format === 'plain' ? 'NULL' : '–'}</span>;
  const text = hasSeconds ? value(cell, field).padEnd(19, ':00') : value(cell, field);
  if (!field.tones) return text.length > 48 ? <span class="long">{text}</span> : text;
  return <Badge tone={Object.hasOwn(field.tones, String(cell)) ? field.tones[String(cell)] : undefined}>{text}</Badge>;
}

/** The rows of a query. */
export function DataTable({ label, table }: { readonly label: string; readonly table: Rows }): VNode {
  const hasSeconds = table.columns.map(
    ({ kind }, index) =>
      kind === 'timestamp' && table.rows.some((row) => new Date(row[index] as string).getUTCSeconds() > 0),
  );
  const columns = table.columns.map(
    (field, index): TableColumn<readonly Value[]> => ({
      title: heading(
        isTemporal(field) && field.kind !== 'date' && field.format !== 'plain' ? { ...field, unit: 'UTC' } : field,
      ),
      cell: (row) => cellOf(row[index] ?? null, field, hasSeconds[index] ?? false),
      order: ({ [index]: cell = null }) => (isNumeric(field) && cell !== null ? Number(cell) : cell),
      style: isNumeric(field) && !field.tones ? 'number' : 'brief',
    }),
  );
  return <Table label={label} columns={columns} rows={table.rows} />;
}
