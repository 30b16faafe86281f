import { createHash } from 'node:crypto';
import { EtlError } from '../../core/errors.ts';
import { fail } from '../../template/fault.ts';
import { builtin, builtins, Module, text } from '../../template/python/functions.ts';
import { dumpJson, loadJson } from '../../template/python/json.ts';
import { str } from '../../template/python/repr.ts';
import { truthy, type Value } from '../../template/python/values.ts';
import type { Basics, NameTable } from '../context.ts';

/** The version of dbt whose behaviour templates get. Packages compare it to choose their code. */
export const DBT_VERSION = '1.12.0';

function exceptions(basics: Basics): Value {
  const raise = (message: Value): never => fail(str(message).trim());
  return new Module('exceptions', builtins({
    'raise_compiler_error msg node?': raise,
    'raise_not_implemented msg': raise,
    'raise_database_error msg node?': (message) => {
      throw new EtlError(str(message).trim());
    },
    'warn msg node?': (message) => {
      basics.log('warn', str(message).trim());
      return '';
    },
  }));
}

/** The names that need no project. */
export const BASIC_NAMES: NameTable<Basics> = {
  exceptions,
  dbt_version: () => DBT_VERSION,
  log: (basics) => builtin('log', 'msg info?', (message, isInfo) => {
    basics.log(truthy(isInfo) ? 'info' : 'debug', str(message));
    return '';
  }),
  print: (basics) => builtin('print', 'msg', (message) => {
    basics.log('info', str(message));
    return '';
  }),
  fromjson: () => builtin('fromjson', 'string default?', (json, fallback = null) => loadJson(text(json)) ?? fallback),
  tojson: () => builtin('tojson', 'value default? sort_keys?', (value, _fallback, sorts) => dumpJson(value, truthy(sorts))),
  local_md5: () => builtin('local_md5', 'value', (value) => createHash('md5').update(text(value)).digest('hex')),
};
