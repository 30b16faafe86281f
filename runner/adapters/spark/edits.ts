import type { RelationName } from '../../core/relation.ts';
import type { Column } from '../../core/table.ts';
import { isName, syntaxOf, tokenize } from '../../sql/tokens.ts';
import { lexicon, literal, nameOf, quote } from './dialect.ts';

// Deletes and inserts that wait to be made. However many a table has, they can be read as a query and made in one commit.

export type Edit =
  | { readonly kind: 'delete'; readonly where: string }
  /** Each row has all of the table's columns, as text. */
  | { readonly kind: 'rows'; readonly rows: readonly (readonly (string | null)[])[] }
  /** The query gives all of the table's columns, in their types. */
  | { readonly kind: 'insert'; readonly query: string };

export interface EditedTable {
  readonly table: RelationName;
  readonly columns: readonly Column[];
  readonly edits: readonly Edit[];
}

/** Rows are deleted when they match a row of `other`. */
export interface Match {
  readonly alias: string;
  readonly other: string;
  readonly otherAlias: string;
  readonly otherColumns: readonly Column[];
  readonly on: string;
}

export const listOf = (columns: readonly Pick<Column, 'name'>[]): string =>
  columns.map(({ name }) => quote(name)).join(', ');

/** A balanced tree, since a long chain overflows the server's stack. */
function anyOf(conditions: readonly string[]): string {
  if (conditions.length <= 1) return `(${conditions[0] ?? 'false'}\n)`;
  const half = conditions.length >> 1;
  return `(${anyOf(conditions.slice(0, half))} or ${anyOf(conditions.slice(half))})`;
}

function deletions({ edits }: EditedTable): string[] {
  return edits.flatMap((edit) => (edit.kind === 'delete' ? [edit.where] : []));
}

/** The inserted rows that no later delete removes. */
export function addedSql({ columns, edits }: EditedTable): string {
  const values = edits.flatMap((edit, step) =>
    edit.kind === 'rows' ? edit.rows.map((row) => `(${row.map((cell) => literal(cell))}, ${step})`) : [],
  );
  const typed = columns.map(({ name, type, kind }, index) => {
    const value = `col${index + 1}`;
    return `${kind === 'binary' ? `unhex(${value})` : `cast(${value} as ${type})`} as ${quote(name)}`;
  });
  const parts = [
    ...(values.length > 0
      ? [`select ${typed}, col${columns.length + 1} as etl_step from values ${values.join(', ')}`]
      : []),
    ...edits.flatMap((edit, step) =>
      edit.kind === 'insert' ? [`select *, ${step} as etl_step from (${edit.query}\n)`] : [],
    ),
  ];
  if (parts.length === 0)
    return `select ${columns.map(({ name, type }) => `cast(null as ${type}) as ${quote(name)}`)} where false`;
  const first = edits.findIndex(({ kind }) => kind !== 'delete');
  const later = edits.flatMap((edit, step) =>
    edit.kind === 'delete' && step > first ? [`etl_step < ${step} and (${edit.where}\n)`] : [],
  );
  return `select ${listOf(columns)} from (${parts.join(' union all ')}) where ${anyOf(later)} is not true`;
}

/** The table as it will be. `version` is the one that the edits were made to, if another may have followed. */
export function editedSql(edited: EditedTable, version?: number): string {
  const base = nameOf(edited.table) + (version === undefined ? '' : ` version as of ${version}`);
  return `(select ${listOf(edited.columns)} from ${base} where ${anyOf(deletions(edited))} is not true union all ${addedSql(edited)})`;
}

const PLAIN_WORDS = /^(and|or|not|in|between|is|null|true|false|date|timestamp|[()<>=,.-])$/;

/** REPLACE WHERE takes comparisons of a column with a constant of its own type, and nothing else. */
export function isPlainCondition(condition: string, columns: readonly Column[]): boolean {
  const tokens = tokenize(condition, lexicon);
  return tokens.every((token, index) => {
    const column = isName(token) && columns.find(({ name }) => name.toLowerCase() === token.value);
    const next = tokens[index + 1];
    if (token.kind === 'string' || PLAIN_WORDS.test(syntaxOf(token)))
      return !(token.value === 'date' && syntaxOf(next) === '(');
    if (token.kind === 'number') return /^\d+$/.test(token.value) && syntaxOf(next) !== '.';
    return !!column && /^(=|<|>|in|between|is)$/.test(syntaxOf(next));
  });
}

/** One MERGE that deletes and inserts. Its source has a row for each that is added, and rows that only match. */
function mergeSql(edited: EditedTable, added: string, match: Match): string {
  const { table, columns } = edited;
  const { alias, other, otherAlias, otherColumns, on } = match;
  const removing = [
    ...otherColumns.map(({ name }) => quote(name)),
    ...columns.map((_, index) => `null as etl_new_${index}`),
  ];
  const adding = [...otherColumns.map(() => 'null'), listOf(columns)];
  return `merge into ${nameOf(table)} as ${alias} using (
    select true as etl_removes, ${removing} from ${other} as etl_other union all select false, ${adding} from (${added})
  ) as ${otherAlias} on etl_removes and (${on}\n)
  when matched then delete
  when not matched and not etl_removes then insert (${listOf(columns)}) values (${columns.map((_, index) => `etl_new_${index}`)})`;
}

/** Statements of which any one makes all the edits in one commit. Where the server refuses the first, the next serves. */
export function commitSql(
  edited: EditedTable,
  { match, isSmall = false }: { match?: Match | undefined; isSmall?: boolean } = {},
): string[] {
  const name = nameOf(edited.table);
  const added = isSmall ? `select /*+ coalesce(1) */ * from (${addedSql(edited)})` : addedSql(edited);
  if (match) return [mergeSql(edited, added, match)];
  const conditions = deletions(edited);
  if (conditions.length === 0) return [`insert into ${name} ${added}`];
  const on = anyOf(conditions);
  const merge = mergeSql(edited, added, {
    alias: 'etl_target',
    other: '(select 1)',
    otherAlias: 'etl_source',
    otherColumns: [],
    on,
  });
  return isPlainCondition(on, edited.columns) ? [`insert into ${name} replace where ${on} ${added}`, merge] : [merge];
}
