import type { FieldPacket } from 'mysql2';
import type { Column } from '../../core/table.ts';
import { namedBooleans } from './booleans.ts';
import { mysqlDialect } from './dialect.ts';
import type { Session } from './session.ts';
import { columnOf } from './types.ts';
import { computedType } from './values.ts';

const { literal } = mysqlDialect;

/** The widest that a server reports a choice between booleans to be. */
const BOOLEAN_WIDTH = 6;
const MOST_VIEW_DEPTH = 8;

/** The SQL of the views among the relations that a query names as `ref` and `source` do. */
async function viewsIn(session: Session, sql: string): Promise<string[]> {
  const selects = [...sql.matchAll(/`([^`]+)`\.`([^`]+)`(?!\.)/g)].map(
    ([, schema = '', name = '']) =>
      `select view_definition from information_schema.views
       where table_schema = ${literal(schema)} and table_name = ${literal(name)}`,
  );
  if (selects.length === 0) return [];
  return (await session.send([...new Set(selects)].join(' union all '))).rows.map(([text]) => String(text));
}

/** The columns of a query's result. With a `session`, booleans are also traced through the views that it reads. */
export async function resultColumns(fields: readonly FieldPacket[], sql: string, session?: Session): Promise<Column[]> {
  const columns = fields.map((field) => columnOf(field.name, computedType(field)));
  const widthOf = (index: number): number => fields[index]?.columnLength ?? Infinity;
  let open = [...columns.keys()].filter(
    (index) => columns[index]?.kind === 'integer' && widthOf(index) <= BOOLEAN_WIDTH && columns[index].name !== '1',
  );
  let texts = [sql];
  for (let depth = 0; open.length > 0 && texts.length > 0 && depth < MOST_VIEW_DEPTH; depth++) {
    const known = namedBooleans(texts.join(' union '));
    open = open.filter((index) => {
      const name = fields[index]?.name ?? '';
      const isBoolean = known.get(name.toLowerCase());
      if (isBoolean) columns[index] = columnOf(name, 'tinyint(1)');
      return isBoolean === undefined && /^\w+$/.test(name);
    });
    texts = session && open.length > 0 ? await viewsIn(session, texts.join(' ')) : [];
  }
  return columns;
}
