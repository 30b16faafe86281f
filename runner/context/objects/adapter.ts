import type { Column, Table } from '../../core/table.ts';
import { Module, members, text } from '../../template/python/functions.ts';
import { str } from '../../template/python/repr.ts';
import { dictOf, truthy, tuple, type Value } from '../../template/python/values.ts';
import type { Context } from '../context.ts';
import { dispatch } from '../dispatch.ts';
import type { TemplateWarehouse } from '../renderer.ts';
import { columnClass, type TemplateColumn, templateColumn } from './column.ts';
import { Lookup } from './lookup.ts';
import { asRelation, optionalText, Relation, relationClass } from './relation.ts';
import { type ResultTable, resultTable } from './result-table.ts';

const NOTHING: Table = { columns: [], rows: [] };
/** The runner opens and ends transactions itself, so that a model is published whole or not at all. */
const TRANSACTION = /^\s*(begin|start|commit)(\s+transaction)?\s*;?\s*$/i;
const BLANK = /^(?:[\s;]|--.*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/;
const converted = new WeakMap<Table, ResultTable>();

export function response(message: Value = 'OK', code: Value = null, rows: Value = null): Value {
  const result = new Module('AdapterResponse', { _message: message, code, rows_affected: rows });
  result.str = () => str(message);
  return result;
}

/** Runs SQL, and gives dbt's response and the rows. */
export function execute({ phase }: Context, sql: string, fetches: boolean): [Value, Value] {
  const isIdle = TRANSACTION.test(sql) || BLANK.test(sql);
  const answer = isIdle ? undefined : phase.ask('run', sql, (warehouse) => warehouse.query(sql));
  const print = (written: string): void => phase.log('info', written);
  if (!fetches || !answer) return [response(), resultTable(NOTHING, print)];
  // A rendering is repeated for each later query.
  const table = converted.get(answer) ?? resultTable(answer, print);
  converted.set(answer, table);
  return [response(), table];
}

function described(
  context: Context,
  request: string,
  work: (warehouse: TemplateWarehouse) => Promise<readonly Column[]>,
): TemplateColumn[] {
  return (context.phase.ask('read', request, work) ?? []).map((column) =>
    templateColumn(context.invocation.dialect, column),
  );
}

function columnsIn(context: Context, given: Value): TemplateColumn[] {
  if (!context.phase.executes) return [];
  const { name, fields } = asRelation(given);
  if (fields.type === 'cte') return [];
  const { sql } = fields;
  return described(context, `columns ${str(given)}`, (warehouse) =>
    sql ? warehouse.describe(`select * from ${sql}`) : warehouse.columns(name),
  );
}

function relationsIn({ phase, invocation, scope }: Context, database: Value, schema: Value): Relation[] {
  const place = {
    database: scope.target.database && (optionalText(database) ?? scope.target.database),
    schema: optionalText(schema) ?? scope.target.schema,
  };
  const found = phase.ask('read', `relations ${place.database}.${place.schema}`, (warehouse) =>
    warehouse.relations(place),
  );
  return (found ?? []).map(({ name, kind }) => new Relation(invocation.dialect, { ...name, type: kind }));
}

function getRelation(
  context: Context,
  database: Value = null,
  schema: Value = null,
  identifier: Value = null,
): Relation | null {
  const wanted = str(identifier);
  const all = relationsIn(context, database, schema);
  const named = (spell: (name: string) => string): Relation | undefined =>
    all.find(({ name }) => spell(name.identifier) === spell(wanted));
  return named(String) ?? named((name) => name.toLowerCase()) ?? null;
}

function change({ phase }: Context, request: string, work: (warehouse: TemplateWarehouse) => Promise<void>): null {
  phase.ask('run', request, work);
  return null;
}

/** A method whose SQL depends on the engine is a dispatched macro of the same name. */
function viaMacro(context: Context, name: string, ...args: Value[]): Value {
  return context.phase.executes ? context.session.call(context.session.lookUp(name), args) : null;
}

function schemaNames(context: Context, database: Value): string[] {
  const table = viaMacro(context, 'list_schemas', database) as ResultTable | null;
  return table?.cells.map(([name = null]) => str(name)) ?? [];
}

const quote = ({ invocation }: Context, name: Value): string => invocation.dialect.quote(str(name));
/** For dbt's cache of relations and its transactions, neither of which a template has to keep up here. */
const needless = () => (): Value => '';

const MEMBERS = members<Context>(
  {
    'dispatch macro_name macro_namespace?': (context, name, namespace) =>
      dispatch(context, text(name), optionalText(namespace)),
    type: ({ invocation }) => invocation.dialect.name,
    'quote identifier': quote,
    'quote_as_configured identifier quote_key': quote,
    'quote_seed_column column quote_config': (context, name, quotes) =>
      quotes === false ? name : quote(context, name),
    'escape_sql_string value': ({ invocation }, value) => invocation.dialect.literal(str(value)).slice(1, -1),
    'execute sql auto_begin? fetch? limit?': (context, sql, _begins, fetches) =>
      tuple(execute(context, str(sql), truthy(fetches))),
    'add_query sql auto_begin?': (context, sql) => tuple(execute(context, str(sql), false)),
    'get_columns_in_relation relation': columnsIn,
    'get_column_schema_from_query sql': (context, sql) =>
      described(context, `describe ${str(sql)}`, (warehouse) => warehouse.describe(str(sql))),
    'get_missing_columns from_relation to_relation': (context, from, to) => {
      const present = columnsIn(context, to).map(({ name }) => name);
      return columnsIn(context, from).filter(({ name }) => !present.includes(name));
    },
    'get_relation database? schema? identifier?': getRelation,
    'list_relations database schema': relationsIn,
    'list_relations_without_caching schema_relation': (context, relation) => {
      const { database = null, schema = null } = asRelation(relation).fields;
      return relationsIn(context, database, schema);
    },
    'already_exists schema name': (context, schema, name) => getRelation(context, null, schema, name) !== null,
    'list_schemas database': schemaNames,
    'check_schema_exists database schema': (context, database, schema) =>
      schemaNames(context, database).some((name) => name.toLowerCase() === str(schema).toLowerCase()),
    'create_schema relation': (context, relation) =>
      change(context, `create ${str(relation)}`, (warehouse) => warehouse.createSchema(asRelation(relation).name)),
    'drop_schema relation': (context, relation) => viaMacro(context, 'drop_schema', relation),
    'truncate_relation relation': (context, relation) => viaMacro(context, 'truncate_relation', relation),
    'drop_relation relation': (context, relation) =>
      change(context, `drop ${str(relation)}`, (warehouse) => warehouse.drop(asRelation(relation).name)),
    'rename_relation from_relation to_relation': (context, from, to) =>
      change(context, `rename ${str(from)}`, (warehouse) =>
        warehouse.rename(asRelation(from).name, asRelation(to).name),
      ),
    'expand_target_column_types from_relation to_relation': (context, from, to) => {
      const wanted = new Map(columnsIn(context, from).map((column) => [column.name, column]));
      for (const { name, charSize } of columnsIn(context, to)) {
        const wider = wanted.get(name);
        if (charSize !== null && Number(wider?.charSize) > Number(charSize))
          viaMacro(context, 'alter_column_type', to, name, wider?.dataType ?? null);
      }
      return null;
    },
    'get_incremental_strategy_macro model_context strategy': (context, _names, strategy) =>
      context.session.lookUp(`get_incremental_${str(strategy).replace('+', '_')}_sql`),
    valid_incremental_strategies: () => ['append', 'delete+insert', 'merge', 'microbatch'],
    external_root: ({ scope: { target } }) => ('externalRoot' in target ? target.externalRoot : '.'),
    is_motherduck: () => false,
    'is_ducklake relation': () => false,
    'warn_once msg': ({ phase }, message) => {
      phase.log('warn', str(message));
      return null;
    },
  },
  {
    Relation: ({ invocation }) => relationClass(invocation.dialect),
    Column: ({ invocation }) => columnClass(invocation.dialect),
    config: ({ scope }) =>
      dictOf({ project_name: scope.name, project_root: scope.root, target_name: scope.target.name }),
    commit: needless,
    cache_added: needless,
    cache_dropped: needless,
    cache_renamed: needless,
    cache_new: needless,
  },
);

/** dbt's `adapter`. */
export function adapterObject(context: Context): Value {
  return new Lookup(
    'adapter',
    (name) => MEMBERS.get(name)?.(context),
    () => MEMBERS.keys(),
  );
}
