import { EtlError } from '../../core/errors.ts';
import type { RelationKind, RelationName } from '../../core/relation.ts';
import type { Cell, Column, Table } from '../../core/table.ts';
import type { SparkTarget } from '../../project/target.ts';
import { redirect } from '../../sql/rewrite.ts';
import {
  type Arrangement,
  type ColumnDefinition,
  type Connection,
  EngineError,
  type RelationInfo,
  type Swap,
} from '../adapter.ts';
import type { FileReader } from '../file-reading.ts';
import { comment, optimize } from './decoration.ts';
import { nameOf, quote, sparkDialect } from './dialect.ts';
import { addedSql, type Edit, type EditedTable } from './edits.ts';
import { clusterPath, readFiles } from './files.ts';
import type { Journal, Publication } from './journal.ts';
import { isScratch, keyOf, type Line } from './line.ts';
import { stageRows } from './staging.ts';
import { bindValues, isRead, type Statement, splitScript, textOf } from './statements.ts';
import * as tables from './tables.ts';
import { inShapeOf, overlays, rowsEdit, Transaction } from './transaction.ts';

const NO_RESULT: Table = { columns: [], rows: [] };

export interface Warehouse {
  readonly target: SparkTarget;
  readonly journal: Journal;
  readonly isReadOnly: boolean;
  isState(table: RelationName): boolean;
}

export class SparkConnection implements Connection {
  readonly dialect = sparkDialect;
  readonly local: () => Promise<Connection>;
  readonly files: FileReader = {
    canReach: (path) => clusterPath(this.#warehouse.target, path) !== undefined,
    read: (request) => readFiles(this.#writer, this.#warehouse.target, request),
    insert: (relation, names, sql) => this.#insertQuery(relation, names, sql),
  };
  readonly #line: Line;
  readonly #warehouse: Warehouse;
  #transaction: Transaction | undefined;
  #lastWritten: EditedTable | undefined;

  constructor(line: Line, warehouse: Warehouse, local: () => Promise<Connection>) {
    this.#line = line;
    this.#warehouse = warehouse;
    this.local = local;
  }

  /** The line, for a statement that changes something. */
  get #writer(): Line {
    if (this.#warehouse.isReadOnly)
      throw new EtlError('this command opens the warehouse read-only, and cannot change it');
    return this.#line;
  }

  #withEdits(sql: string): string {
    const waiting = [...this.#warehouse.journal.backlogs, ...(this.#transaction?.tables ?? [])];
    const redirects = overlays(
      waiting.filter(({ table }) => sql.toLowerCase().includes(table.identifier.toLowerCase())),
    );
    const { home } = this.#line.shared;
    const bare = redirects.flatMap(({ from, to }) =>
      from.schema === home ? [{ from: { identifier: from.identifier }, to }] : [],
    );
    return redirect(sql, sparkDialect, [...redirects, ...bare]);
  }

  /** A statement that cannot read a state table with its backlog must wait for the table itself. */
  async #catchUp(sql: string): Promise<void> {
    const { journal } = this.#warehouse;
    const words = new Set(sql.toLowerCase().match(/\betl_\w+/g));
    if (journal.backlogs.some(({ table }) => words.has(table.identifier))) await journal.flush();
  }

  /** The server's own text for an array, a map or a struct is not JSON. */
  #asJson(sql: string, columns: readonly Column[]): string | undefined {
    if (!columns.some(({ kind }) => kind === 'json')) return undefined;
    const values = columns.map(({ kind }, index) =>
      kind === 'json' ? `to_json(c${index}, map('ignoreNullFields', 'false'))` : `c${index}`,
    );
    return `select ${values} from (${sql}\n) as etl_nested (${columns.map((_, index) => `c${index}`)})`;
  }

  #select(sql: string): Promise<Table> {
    return this.#warehouse.journal.steady(async () => {
      const query = this.#withEdits(sql);
      const result = await this.#line.send(query);
      const again = result.rows.length > 0 && this.#asJson(query, result.columns);
      return again ? { columns: result.columns, rows: (await this.#line.send(again)).rows } : result;
    });
  }

  async #execute(statement: Statement, isCounted: boolean): Promise<{ result: Table; changed: number }> {
    const { sql, verb, table } = statement;
    if (isRead(statement))
      return { result: await (verb === 'select' ? this.#select(sql) : this.#line.send(sql)), changed: 0 };
    const line = this.#writer;
    if (this.#transaction && !(table && isScratch(table))) {
      if (!table) throw new Error(`Spark cannot do this inside a transaction: ${verb}`);
      return { result: NO_RESULT, changed: await this.#transaction.gather(statement, table) };
    }
    await this.#catchUp(sql);
    if (!/^(insert|update|delete|merge|truncate|optimize)$/.test(verb)) {
      line.shared.columns?.clear();
      line.isAltered ||= !/^(alter|drop|comment|vacuum)$/.test(verb);
    }
    if (table && /^(update|delete|merge|alter|optimize)$/.test(verb)) await tables.makeEditable(line, table);
    if (
      table &&
      /^(drop|create)$/.test(verb) &&
      line.shared.plain.has(keyOf(table)) &&
      /^drop|replace/i.test(textOf(statement, 0, 3))
    ) {
      await tables.makeEditable(line, table);
    }
    // An insert does not say how many rows it added.
    const count = async (): Promise<number> =>
      isCounted && table && verb === 'insert' && !this.#transaction ? line.count(nameOf(table)) : 0;
    const before = await count();
    const result = await (table && isScratch(table) ? line.sendTo(table, this.#withEdits(sql)) : line.send(sql));
    const affected =
      result.columns[0]?.name === 'num_affected_rows' ? Number(result.rows[0]?.[0]) : (await count()) - before;
    return { result: result.columns[0]?.name === 'Result' ? NO_RESULT : result, changed: affected };
  }

  async #script(sql: string, isCounted: boolean): Promise<{ result: Table; changed: number }> {
    const statements = splitScript(sql, this.#line.shared.home);
    let last = { result: NO_RESULT, changed: 0 };
    for (const statement of statements) {
      last = await this.#execute(statement, isCounted && statement === statements.at(-1)).catch(blaming(sql));
    }
    return last;
  }

  async run(sql: string): Promise<number> {
    return (await this.#script(sql, true)).changed;
  }

  async query(sql: string, values?: readonly string[]): Promise<Table> {
    return (await this.#script(values ? bindValues(sql, values) : sql, false)).result;
  }

  async *stream(sql: string): AsyncIterable<Table> {
    const [statement, ...others] = splitScript(sql, this.#line.shared.home);
    if (statement?.verb !== 'select' || others.length > 0) return yield await this.query(sql);
    if (!this.#warehouse.isReadOnly) await this.#catchUp(sql);
    const query = this.#withEdits(statement.sql);
    // Otherwise the server gathers the whole result in its memory first.
    const setting = 'spark.sql.thriftServer.incrementalCollect';
    await this.#line.set(setting, 'true');
    try {
      for await (const piece of this.#line.pages(query)) {
        const again = this.#asJson(query, piece.columns);
        if (!again) yield piece;
        else {
          for await (const { rows } of this.#line.pages(again)) yield { columns: piece.columns, rows };
          return;
        }
      }
    } finally {
      await this.#line.reset(setting);
    }
  }

  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.#transaction) return work();
    const { journal, isState } = this.#warehouse;
    const transaction = new Transaction(this.#line, isState, async (sql) => (await this.#select(sql)).rows);
    this.#transaction = transaction;
    try {
      const result = await work();
      this.#lastWritten = await transaction.commit(journal);
      return result;
    } finally {
      this.#transaction = undefined;
      // What is left behind is only debris.
      for (const cleanUp of transaction.cleanUps) await cleanUp().catch(() => undefined);
    }
  }

  /** Runs `work` in the open transaction, or in one of its own. */
  #within(work: (transaction: Transaction, line: Line) => Promise<void> | void): Promise<void> {
    const line = this.#writer;
    return this.transaction(async () => work(this.#transaction as Transaction, line));
  }

  async relations(schemas: readonly Omit<RelationName, 'identifier'>[]): Promise<RelationInfo[]> {
    const found: RelationInfo[] = [];
    for (const schema of new Set(schemas.map(({ schema }) => schema)))
      found.push(...(await tables.listRelations(this.#line, schema)));
    return found.filter(({ name }) => !this.#warehouse.journal.owns(name));
  }

  columns(relation: RelationName): Promise<Column[]> {
    return this.#line.columns(relation);
  }

  describe(sql: string): Promise<Column[]> {
    return this.#line.describe(sql).catch(blaming(sql));
  }

  async createSchema({ schema }: Omit<RelationName, 'identifier'>): Promise<void> {
    const { rows } = await this.#line.send('show schemas');
    if (!rows.some(([name]) => name === schema.toLowerCase()))
      await this.#writer.send(`create schema if not exists ${quote(schema)}`);
  }

  createTable(relation: RelationName, columns: readonly ColumnDefinition[]): Promise<void> {
    return tables.createTable(this.#writer, relation, columns);
  }

  async createTableAs(relation: RelationName, sql: string): Promise<number> {
    await this.#catchUp(sql);
    await tables.createTableAs(this.#writer, relation, sql).catch(blaming(sql));
    return this.#line.count(nameOf(relation));
  }

  async applyLayout(): Promise<void> {}

  #viewPublication(name: RelationName, sql: string, replaces: RelationKind | undefined): Publication {
    return {
      name,
      kind: 'view',
      write: (line, id) => tables.createView(line, name, sql, replaces, id).catch(blaming(sql)),
    };
  }

  createView(relation: RelationName, sql: string, replaces?: RelationKind): Promise<void> {
    return this.#within((transaction) => transaction.publish(this.#viewPublication(relation, sql, replaces)));
  }

  async swap(swaps: readonly Swap[]): Promise<void> {
    for (const swap of swaps) {
      const { staged, target, replaces } = swap;
      await this.#within(async (transaction, line) => {
        // A custom materialization may have staged a view.
        const sql = line.shared.plain.has(keyOf(staged)) ? undefined : await tables.viewText(line, staged);
        const write = (writer: Line): Promise<void> => tables.swapIn(writer, swap);
        transaction.publish(
          sql ? this.#viewPublication(target, sql, replaces) : { name: target, kind: 'table', write },
        );
        transaction.cleanUps.push(() => tables.drop(line, staged, sql ? 'view' : 'table'));
      });
    }
  }

  optimize(relation: RelationName, arrangement: Arrangement): Promise<void> {
    const written =
      this.#lastWritten && keyOf(this.#lastWritten.table) === keyOf(relation) ? this.#lastWritten : undefined;
    return optimize(this.#writer, relation, arrangement, written);
  }

  rename(from: RelationName, to: RelationName, kind: RelationKind): Promise<void> {
    return tables.rename(this.#writer, from, to, kind);
  }

  drop(relation: RelationName, kind: RelationKind): Promise<void> {
    return tables.drop(this.#writer, relation, kind);
  }

  async addColumn(relation: RelationName, { name, type }: ColumnDefinition): Promise<void> {
    await this.#reshape(relation, [...(await this.columns(relation)), { name, type }]);
  }

  async changeColumnType(relation: RelationName, changed: ColumnDefinition): Promise<void> {
    const columns = await this.columns(relation);
    await this.#reshape(
      relation,
      columns.map((column) => (column.name === changed.name ? changed : column)),
    );
  }

  /** Delta alters only some types in place, and only under some names. */
  async #reshape(relation: RelationName, columns: readonly ColumnDefinition[]): Promise<void> {
    const names = (await this.columns(relation)).map(({ name }) => name);
    await tables.makeEditable(this.#writer, relation);
    await tables.replaceTable(
      this.#line,
      relation,
      columns,
      inShapeOf(columns, names, `select * from ${nameOf(relation)}`),
    );
  }

  comment(
    info: RelationInfo,
    description: string | undefined,
    columns: Readonly<Record<string, string>>,
  ): Promise<void> {
    return comment(this.#writer, info, description, columns);
  }

  /** No transaction covers a scratch table. */
  async #insert(table: RelationName, make: (columns: readonly Column[]) => Edit): Promise<void> {
    if (!isScratch(table)) return this.#within((transaction) => transaction.edit(table, make));
    const columns = await this.columns(table);
    await this.#writer.sendTo(
      table,
      `insert into ${nameOf(table)} ${addedSql({ table, columns, edits: [make(columns)] })}`,
    );
  }

  async insertRows(
    relation: RelationName,
    names: readonly string[],
    rows: readonly (readonly Cell[])[],
  ): Promise<void> {
    if (rows.length > 0) await this.#insert(relation, (columns) => rowsEdit(columns, names, rows));
  }

  #insertQuery(relation: RelationName, names: readonly string[], sql: string): Promise<void> {
    return this.#insert(relation, (columns) => ({ kind: 'insert', query: inShapeOf(columns, names, sql) }));
  }

  async insertFromLocal(relation: RelationName, names: readonly string[], localSql: string): Promise<number> {
    const all = await this.columns(relation);
    const columns = names.map((name) => {
      const column = all.find((each) => each.name.toLowerCase() === name.toLowerCase());
      if (column) return column;
      throw new EtlError(`${relation.identifier} has no column \`${name}\``);
    });
    const staged = await stageRows(this.#writer, this.#warehouse.target, await this.local(), columns, localSql);
    await this.#within(async (transaction) => {
      transaction.cleanUps.push(staged.remove);
      if (staged.count > 0) await this.#insertQuery(relation, names, staged.query);
    });
    return staged.count;
  }
}

/** Makes an error speak of the caller's own SQL, which starts on the first line of the statement that was sent. */
function blaming(sql: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof EngineError ? new EngineError(error.message, { ...error, sql }) : error;
  };
}
