import { fail } from '../../template/fault.ts';
import { bind, builtin, text } from '../../template/python/functions.ts';
import { str } from '../../template/python/repr.ts';
import { type Callable, dictOf, truthy, tuple, Undefined, type Value } from '../../template/python/values.ts';
import type { Context, NameTable } from '../context.ts';
import { execute, response } from '../objects/adapter.ts';
import { ResultTable } from '../objects/result-table.ts';

function store({ results }: Context, name: Value, answer: Value, table: Value = null): string {
  const data = table instanceof ResultTable ? table.cells.map((row) => tuple(row)) : [];
  results.set(str(name), dictOf({ response: answer, table, data }));
  return '';
}

function statement(context: Context): Callable {
  return (args, named, session) => {
    const [name = null, fetches, , language = 'sql', caller] = bind(
      'statement',
      'name? fetch_result? auto_begin? language? caller?',
      args,
      named,
    );
    if (caller === undefined) fail('write `{% call statement() %}`, the SQL, and `{% endcall %}`');
    if (language !== 'sql') fail('only statements in SQL are supported');
    if (!context.phase.executes) return '';
    const [answer, table] = execute(context, str(session.call(caller, [])), truthy(fetches));
    return name === null ? '' : store(context, name, answer, table);
  };
}

const NO_RESULT = new Undefined(
  () => 'a query has no result while the project is read; put this under `{% if execute %}`',
);

/** The names that run SQL from a template. */
export const QUERY_NAMES: NameTable = {
  statement,
  run_query: (context) =>
    builtin('run_query', 'sql', (sql) => (context.phase.executes ? execute(context, str(sql), true)[1] : NO_RESULT)),
  load_result: ({ results }) => builtin('load_result', 'name', (name) => results.get(text(name)) ?? null),
  store_result: (context) =>
    builtin('store_result', 'name response agate_table?', (...given) =>
      store(context, ...(given as [Value, Value, Value])),
    ),
  store_raw_result: (context) =>
    builtin(
      'store_raw_result',
      'name message? code? rows_affected? agate_table?',
      (name, message = null, code = null, rows = null, table = null) =>
        store(context, name, response(message, code, rows), table),
    ),
  write: () => () => '',
};
