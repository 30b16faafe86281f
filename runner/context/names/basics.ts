import { createHash } from 'node:crypto';
import { EtlError } from '../../core/errors.ts';
import { fail, TemplateFault } from '../../template/fault.ts';
import { PySet } from '../../template/python/collection-methods.ts';
import { builtin, builtins, Module, orElse, text } from '../../template/python/functions.ts';
import { dumpJson, loadJson } from '../../template/python/json.ts';
import { str } from '../../template/python/repr.ts';
import { dictOf, iterate, truthy, type Value } from '../../template/python/values.ts';
import type { Basics, NameTable } from '../context.ts';
import { datetimeModule, pytzModule, utcMoment } from '../modules/datetime.ts';
import { itertoolsModule, zip } from '../modules/itertools.ts';
import { reModule } from '../modules/re.ts';
import { YAML_NAMES } from './yaml.ts';

/** The version of dbt whose behaviour templates get. Packages compare it to choose their code. */
export const DBT_VERSION = '1.12.0';

function exceptions(basics: Basics): Value {
  const raise = (message: Value): never => fail(str(message).trim());
  return new Module(
    'exceptions',
    builtins({
      'raise_compiler_error msg node?': raise,
      'raise_not_implemented msg': raise,
      'raise_fail_fast_error msg node?': raise,
      'raise_dependency_error msg': raise,
      'missing_relation relation model?': (relation) => fail(`${str(relation)} does not exist`),
      'relation_wrong_type relation expected_type model?': (relation, type) =>
        fail(`${str(relation)} exists, and is not a ${str(type)}`),
      'raise_database_error msg node?': (message) => {
        throw new EtlError(str(message).trim());
      },
      'warn msg node?': (message) => {
        basics.log('warn', str(message).trim());
        return '';
      },
    }),
  );
}

/** dbt's helpers give a default for a value that they cannot convert. */
function attempt(convert: () => Value, fallback: Value = null): Value {
  try {
    return convert();
  } catch (error) {
    if (error instanceof TemplateFault) return fallback;
    throw error;
  }
}

let sharedModules: Readonly<Record<string, Value>> | undefined;

function modules(basics: Basics): Value {
  sharedModules ??= { re: reModule(), pytz: pytzModule(), itertools: itertoolsModule() };
  return dictOf({ ...sharedModules, datetime: datetimeModule(() => basics.now()) });
}

/** The names that need no project. */
export const BASIC_NAMES: NameTable<Basics> = {
  exceptions,
  modules,
  run_started_at: (basics) => utcMoment(basics.now()),
  dbt_version: () => DBT_VERSION,
  log: (basics) =>
    builtin('log', 'msg info?', (message, isInfo) => {
      basics.log(truthy(isInfo) ? 'info' : 'debug', str(message));
      return '';
    }),
  print: (basics) =>
    builtin('print', 'msg', (message) => {
      basics.log('info', str(message));
      return '';
    }),
  fromjson: () =>
    builtin('fromjson', 'string default?', (json, fallback = null) => orElse(loadJson(text(json)), fallback)),
  tojson: () =>
    builtin('tojson', 'value default? sort_keys?', (value, _fallback, sorts) => dumpJson(value, truthy(sorts))),
  ...YAML_NAMES,
  set: () => builtin('set', 'value default?', (items, fallback) => attempt(() => new PySet(iterate(items)), fallback)),
  set_strict: () => builtin('set_strict', 'value', (items) => new PySet(iterate(items))),
  zip: () => (sequences, named) => attempt(() => zip(sequences), named?.get('default')),
  zip_strict: () => (sequences) => zip(sequences),
  local_md5: () => builtin('local_md5', 'value', (value) => createHash('md5').update(text(value)).digest('hex')),
};
