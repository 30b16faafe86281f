import { fail } from '../../template/fault.ts';
import { bind, text } from '../../template/python/functions.ts';
import { str } from '../../template/python/repr.ts';
import { type Callable, iterate, type Value, wrongType } from '../../template/python/values.ts';
import type { Context, NameTable } from '../context.ts';
import { optionalText, Relation } from '../objects/relation.ts';

function ref({ phase }: Context): Callable {
  return (args, named, session) => {
    const [first, second, version, v] = bind('ref', 'name model? version? v?', args, named);
    if (args.length > 2) fail('`ref` takes a name, or a package and a name; give a version as `v=2`');
    const [name, packageName] = second === undefined ? [first] : [second, optionalText(first)];
    return phase.ref({
      name: text(name ?? null),
      packageName,
      version: optionalText(version) ?? optionalText(v),
      at: session.origin,
    });
  };
}

function source({ phase }: Context): Callable {
  return (args, named, session) => {
    const [sourceName = null, tableName = null] = bind('source', 'source_name table_name', args, named);
    return phase.source({ sourceName: text(sourceName), tableName: text(tableName), at: session.origin });
  };
}

const names = (value: Value = null): string[] =>
  value === null ? [] : typeof value === 'string' ? [value] : iterate(value).map(str);

function reach(value: Value = null): number | string | undefined {
  if (value === null) return undefined;
  return typeof value === 'number' || typeof value === 'string'
    ? value
    : wrongType(value, "a number of partitions, or a time such as '2 hours'");
}

function changedPartitions({ phase }: Context): Callable {
  return (args, named, session) => {
    const [input, by, key, before, after] = bind('changed_partitions', 'input by? key? before? after?', args, named);
    if (!(input instanceof Relation)) fail("`changed_partitions` reads a `ref('name')` or a `source('name', 'table')`");
    return phase.changedPartitions(input, {
      by: names(by),
      key: names(key),
      before: reach(before),
      after: reach(after),
      at: session.origin,
    });
  };
}

/** The names through which a node depends on others. */
export const REFERENCE_NAMES: NameTable = {
  ref,
  source,
  changed_partitions: changedPartitions,
  metric: () => () => fail("`metric` belongs to dbt's semantic layer, which is not supported"),
  function: () => () => fail("`function` names one of dbt's user-defined functions, which are not supported"),
};
