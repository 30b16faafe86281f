import type { JsonObject } from '../../core/json.ts';
import { fail } from '../../template/fault.ts';
import { equal } from '../../template/python/compare.ts';
import { members, text } from '../../template/python/functions.ts';
import { fromJson, toJsonObject } from '../../template/python/json.ts';
import { repr } from '../../template/python/repr.ts';
import { type Callable, Dict, dictOf, truthy, Undefined, type Value } from '../../template/python/values.ts';
import type { Context } from '../context.ts';
import { Lookup } from './lookup.ts';

type Section = (context: Context) => JsonObject;

const ALL: Section = ({ phase }) => phase.config;
const META: Section = ({ phase }) => (phase.config.meta ?? {}) as JsonObject;
const BATCH_BOUND = /^__dbt_internal_microbatch_(event_time_(?:start|end))$/;

function read(context: Context, section: Section, name: string): Value {
  // As in dbt: a config is not settled until every template has been read.
  if (!context.phase.executes) return '';
  const bound = BATCH_BOUND.exec(name)?.[1];
  const batch = bound && context.phase.model().get('batch');
  if (bound && batch instanceof Dict) return batch.get(bound) ?? null;
  const values = section(context);
  const key = [name, name.replace('_hook', '-hook')].find((each) => Object.hasOwn(values, each));
  return key === undefined ? null : fromJson(values[key]);
}

function required(context: Context, section: Section, name: string): Value {
  return read(context, section, name) ?? fail(`the config \`${name}\` is required, and is not set`);
}

function checked({ phase, session }: Context, value: Value, validator: Value = null): Value {
  if (phase.executes && value !== null && truthy(validator)) session.call(validator, [value]);
  return value;
}

/** `validation.any('a', 'b')`. Python's types are not names here, so one among the choices lets any value pass. */
export function validationObject(): Value {
  const any: Callable =
    (choices) =>
    ([value = null]) => {
      const isAllowed = choices.some(
        (choice) => choice instanceof Undefined || typeof choice === 'function' || equal(choice, value),
      );
      return isAllowed ? null : fail(`expected one of ${choices.map(repr).join(', ')}, not ${repr(value)}`);
    };
  return dictOf({ any });
}

function configure({ phase, session }: Context, entries: Iterable<readonly [Value, Value]>): Value {
  if (!phase.executes) phase.configure(toJsonObject(entries), session);
  return '';
}

const persists =
  (part: string) =>
  ({ phase }: Context): Value =>
    !!(phase.config.persist_docs as JsonObject | undefined)?.[part];

const MEMBERS = members<Context>(
  {
    'get name default? validator?': (context, name, fallback = null, validator?) =>
      checked(context, read(context, ALL, text(name)) ?? fallback, validator),
    'meta_get name default? validator?': (context, name, fallback = null, validator?) =>
      checked(context, read(context, META, text(name)) ?? fallback, validator),
    'require name validator?': (context, name, validator?) =>
      checked(context, required(context, ALL, text(name)), validator),
    'meta_require name validator?': (context, name, validator?) =>
      checked(context, required(context, META, text(name)), validator),
    'set name value': (context, name, value) => configure(context, [[name, value]]),
    persist_relation_docs: persists('relation'),
    persist_column_docs: persists('columns'),
  },
  { model: ({ phase }) => phase.model() },
);

/** dbt's `config`, which is both called and asked. */
export function configObject(context: Context): Value {
  const config = new Lookup(
    'config',
    (name) => MEMBERS.get(name)?.(context),
    () => MEMBERS.keys(),
  );
  config.call = ([first, ...more], named) => {
    if (first === undefined) return configure(context, named ?? []);
    if (first instanceof Dict && more.length === 0 && !named) return configure(context, first.entries());
    return fail("`config` takes named arguments, such as `config(materialized='table')`, or one dict");
  };
  return config;
}
