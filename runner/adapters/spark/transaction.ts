import type { RelationName } from '../../core/relation.ts';
import type { Cell, Column } from '../../core/table.ts';
import { syntaxOf } from '../../sql/tokens.ts';
import type { ColumnDefinition } from '../adapter.ts';
import { nameOf, quote } from './dialect.ts';
import { commitSql, type Edit, type EditedTable, editedSql, type Match } from './edits.ts';
import type { Journal, Publication } from './journal.ts';
import { keyOf, type Line, newScratch } from './line.ts';
import { outerIndexes, type Statement, textOf } from './statements.ts';
import { createTableAs, sendOneOf } from './tables.ts';

/** A query's columns, which are those named, as all the columns of a table. */
export function inShapeOf(columns: readonly ColumnDefinition[], names: readonly string[], query: string): string {
  const given = names.map((name) => name.toLowerCase());
  const values = columns.map(({ name, type }) => {
    const index = given.indexOf(name.toLowerCase());
    return `cast(${index < 0 ? 'null' : `c${index}`} as ${type}) as ${quote(name)}`;
  });
  return `select ${values.join(', ')} from (${query}\n) as etl_given (${names.map((_, index) => `c${index}`)})`;
}

export function rowsEdit(
  columns: readonly Column[],
  names: readonly string[],
  rows: readonly (readonly Cell[])[],
): Edit {
  const places = columns.map(({ name }) => names.findIndex((given) => given.toLowerCase() === name.toLowerCase()));
  return { kind: 'rows', rows: rows.map((row) => places.map((place) => row[place]?.toString() ?? null)) };
}

/** Gathers writes, and makes them when it commits: any number to the state tables, and those of one other table or view. */
export class Transaction {
  readonly #line: Line;
  readonly #isState: (table: RelationName) => boolean;
  readonly #read: (sql: string) => Promise<readonly (readonly Cell[])[]>;
  readonly #tables = new Map<string, EditedTable>();
  readonly #held: RelationName[] = [];
  #match: Match | undefined;
  #publication: Publication | undefined;
  /** Runs when it has ended, either way. */
  readonly cleanUps: (() => Promise<void>)[] = [];

  /** `read` runs a query that sees what has been gathered. */
  constructor(
    line: Line,
    isState: (table: RelationName) => boolean,
    read: (sql: string) => Promise<readonly (readonly Cell[])[]>,
  ) {
    this.#line = line;
    this.#isState = isState;
    this.#read = read;
  }

  get tables(): EditedTable[] {
    return [...this.#tables.values()];
  }

  async edit(table: RelationName, make: (columns: readonly Column[]) => Edit): Promise<void> {
    const columns = await this.#line.columns(table);
    // For the server's own words.
    if (columns.length === 0) await this.#line.send(`select * from ${nameOf(table)}`);
    let edit = make(columns);
    if (edit.kind === 'insert' && this.#isState(table)) {
      // The journal may be applied by a later run, when what the query reads is gone.
      const held = newScratch(table.schema);
      await createTableAs(this.#line, held, edit.query);
      this.#held.push(held);
      edit = { kind: 'insert', query: `select * from ${nameOf(held)}` };
    }
    const edits = [...(this.#tables.get(keyOf(table))?.edits ?? []), edit];
    this.#tables.set(keyOf(table), { table: { schema: table.schema, identifier: table.identifier }, columns, edits });
  }

  publish(publication: Publication): void {
    if (this.#publication)
      throw new Error(
        `one commit cannot change both ${this.#publication.name.identifier} and ${publication.name.identifier}`,
      );
    this.#publication = publication;
  }

  /** Takes the plain forms that the runner writes. Gives the number of rows deleted by a condition from a published table. */
  async gather(statement: Statement, table: RelationName): Promise<number> {
    const { tokens, verb, rest } = statement;
    const outer = outerIndexes(tokens).filter((index) => index >= rest);
    const find = (word: string): number | undefined => outer.find((index) => syntaxOf(tokens[index]) === word);
    const whereAt = find('where');
    const where = whereAt === undefined ? 'true' : textOf(statement, whereAt + 1);
    const next = syntaxOf(tokens[rest]);

    if (verb === 'insert' && syntaxOf(tokens[1]) === 'into') {
      const end = next === '(' ? (find(')') ?? rest) + 1 : rest;
      const names = tokens
        .slice(rest, end)
        .filter(({ kind }) => kind !== 'symbol')
        .map(({ value }) => value);
      await this.edit(table, (columns) => ({
        kind: 'insert',
        query: inShapeOf(columns, end > rest ? names : columns.map(({ name }) => name), textOf(statement, end)),
      }));
    } else if (verb === 'delete' && (next === 'where' || rest === tokens.length)) {
      const counted = this.#isState(table)
        ? []
        : await this.#read(`select count(*) from ${nameOf(table)} where ${where}`);
      await this.edit(table, () => ({ kind: 'delete', where }));
      return Number(counted[0]?.[0] ?? 0);
    } else if (verb === 'update' && next === 'set') {
      const starts = [
        rest,
        ...outer.filter((index) => syntaxOf(tokens[index]) === ',' && index < (whereAt ?? tokens.length)),
      ];
      const values = new Map(
        starts.map((at, index) => [tokens[at + 1]?.value, textOf(statement, at + 3, starts[index + 1] ?? whereAt)]),
      );
      const names = (await this.#line.columns(table)).map(({ name }) => name);
      const rows = await this.#read(
        `select ${names.map((name) => values.get(name.toLowerCase()) ?? quote(name))} from ${nameOf(table)} where ${where}`,
      );
      await this.edit(table, () => ({ kind: 'delete', where }));
      await this.edit(table, (columns) => rowsEdit(columns, names, rows));
    } else if (verb === 'merge' && /\nwhen matched then delete$/.test(statement.sql) && this.#tables.size === 0) {
      const on = find('on') ?? 0;
      const other = textOf(statement, rest + 3, on - 2);
      this.#match = {
        alias: textOf(statement, rest + 1, rest + 2),
        other,
        otherAlias: textOf(statement, on - 1, on),
        otherColumns: await this.#line.describe(`select * from ${other}`),
        on: textOf(statement, on + 1, -4 + tokens.length),
      };
      await this.edit(table, () => ({ kind: 'rows', rows: [] }));
    } else throw new Error(`Spark cannot do this inside a transaction: ${statement.sql.trim().slice(0, 80)}`);
    return 0;
  }

  /** Gives the table of rows that it changed, if any. */
  async commit(journal: Journal): Promise<EditedTable | undefined> {
    const [published, ...others] = this.tables.filter(({ table }) => !this.#isState(table));
    for (const edited of published ? [published, ...others] : []) {
      const statements = commitSql(edited, { match: this.#match });
      this.publish({ name: edited.table, kind: 'table', write: (line) => sendOneOf(line, statements) });
    }
    await journal.commit(
      this.#line,
      this.tables.filter(({ table }) => this.#isState(table)),
      this.#held,
      this.#publication,
    );
    return published;
  }
}

/** Each table that has edits waiting, as a query with them. */
export function overlays(
  tables: readonly (EditedTable & { version?: number | undefined })[],
): { from: RelationName; to: string }[] {
  const merged = new Map<string, (typeof tables)[number]>();
  for (const each of tables) {
    const earlier = merged.get(keyOf(each.table));
    merged.set(keyOf(each.table), earlier ? { ...earlier, edits: [...earlier.edits, ...each.edits] } : each);
  }
  return [...merged.values()].map((each) => ({ from: each.table, to: editedSql(each, each.version) }));
}
