import { members, text } from '../../template/python/functions.ts';
import { str } from '../../template/python/repr.ts';
import type { Value } from '../../template/python/values.ts';
import type { Context } from '../context.ts';
import { dispatch } from '../dispatch.ts';
import { Lookup } from './lookup.ts';
import { optionalText } from './relation.ts';

const MEMBERS = members<Context>({
  'dispatch macro_name macro_namespace?': (context, name, namespace) => dispatch(context, text(name), optionalText(namespace)),
  type: ({ invocation }) => invocation.dialect.name,
  'quote identifier': ({ invocation }, name) => invocation.dialect.quote(str(name)),
});

/** dbt's `adapter`. */
export function adapterObject(context: Context): Value {
  return new Lookup('adapter', (name) => MEMBERS.get(name)?.(context), () => MEMBERS.keys());
}
