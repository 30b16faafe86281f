import { UsageError } from '../../core/errors.ts';
import type { Json, JsonObject } from '../../core/json.ts';
import { layerOf } from '../config/layer.ts';
import { testConfig } from '../config/normalize.ts';
import type { ColumnEntry, NodeEntry } from '../schema/properties.ts';
import { isMapping } from '../yaml/parse-yaml.ts';
import { Place } from '../yaml/place.ts';
import { renderMapping } from '../yaml/render-yaml.ts';
import { type Placed, placed } from './columns.ts';
import { configFor, disabled, type ParseContext, type Parsed, type Reference, relationFor } from './context.ts';
import { generatedName, testHash } from './test-names.ts';

/** What tests are declared on. */
export interface Tested {
  readonly subject: Reference;
  /** The start of its tests' fqn. */
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
}

type TestEntry = Placed<string | JsonObject>;

/** Settings that may stand among a test's arguments. */
const CONFIG_KEYS = new Set(
  'severity tags enabled where limit warn_if error_if fail_calc store_failures store_failures_as sql_header meta database schema alias'.split(
    ' ',
  ),
);

/** A test is `name`, `name: {arguments}` or `{test_name: name, arguments}`. */
function splitEntry({ entry, place }: TestEntry): [macro: string, body: JsonObject, place: Place] {
  if (typeof entry === 'string') return [entry, {}, place];
  const { test_name: named, ...rest } = entry;
  if (typeof named === 'string') return [named, rest, place];
  const [macro = '', extra] = Object.keys(entry);
  if (extra !== undefined)
    throw new UsageError(`\`${extra}\` must be indented further, to stand under \`${macro}\``, {
      at: place.of(extra).at,
    });
  const body = entry[macro] ?? {};
  if (!isMapping(body))
    throw new UsageError(`\`${macro}\`: expected its arguments, as keys with values`, { at: place.at });
  return [macro, body, place.of(macro)];
}

function splitBody(
  body: JsonObject,
  place: Place,
): { args: Record<string, Json | undefined>; config: JsonObject; configPlace: Place } {
  const { arguments: nested, config: given, name: _name, description: _description, ...flat } = body;
  for (const [key, value] of [
    ['arguments', nested],
    ['config', given],
  ] as const) {
    if (value != null && !isMapping(value))
      throw new UsageError(`\`${key}\`: expected keys with values`, { at: place.of(key).at });
  }
  const args: Record<string, Json | undefined> = {};
  const config = { ...(given as JsonObject) };
  const configPlace = new Place(place.at);
  configPlace.parts = new Map(place.of('config').parts);
  for (const [key, value] of Object.entries({ ...flat, ...(nested as JsonObject) })) {
    const keyPlace = key in flat ? place.of(key) : place.of('arguments').of(key);
    if (key === 'model')
      throw new UsageError('a test gets `model` by itself; remove this argument', { at: keyPlace.at });
    if (!CONFIG_KEYS.has(key)) args[key] = value;
    else if (key in config)
      throw new UsageError(`\`${key}\` is given both here and under \`config\``, { at: keyPlace.at });
    else {
      config[key] = value;
      configPlace.parts.set(key, keyPlace);
    }
  }
  return { args, config, configPlace };
}

/** How dbt spells what is tested: in a test's name, and as its `model` argument. */
function spellingOf(subject: Reference): { prefix: string; label: string; call: string } {
  if ('sourceName' in subject) {
    const { sourceName, tableName } = subject;
    return { prefix: 'source_', label: `${sourceName}_${tableName}`, call: `source('${sourceName}', '${tableName}')` };
  }
  const { name, version } = subject;
  return {
    prefix: '',
    label: version ? `${name}_v${version}` : name,
    call: version ? `ref('${name}', version='${version}')` : `ref('${name}')`,
  };
}

function parseTest(context: ParseContext, tested: Tested, written: TestEntry, column?: ColumnEntry): Parsed {
  const { findings, owner } = context;
  const { at } = written.place;
  const [fullName, body, place] = splitEntry(written);
  const [, namespace, macro] = /^(?:(\w+)\.)?(\w+)$/.exec(fullName.trim()) ?? [];
  if (!macro) throw new UsageError(`\`${fullName}\` is not the name of a test`, { at });
  const { args, config, configPlace } = splitBody(body, place);
  if (column) args.column_name = column.quote ? context.quote(column.name) : column.name;

  const { prefix, label, call } = spellingOf(tested.subject);
  const generated = generatedName(`${namespace ? `${namespace}_` : ''}${prefix}${macro}_${label}`, args);
  const name = body.name ? String(body.name) : generated.name;
  const kwargs = { ...args, model: `{{ get_where_subquery(${call}) }}` };
  const id = `test.${owner.name}.${name}.${testHash(name, { kwargs, name: macro, namespace })}`;
  const fqn = [...tested.fqn, name];
  const own = [
    ...(body.name || generated.alias === name ? [] : [{ key: 'alias', value: generated.alias, at }]),
    ...layerOf('test', renderMapping(config, configPlace, context.render), configPlace, findings, config),
  ];
  const base = { kind: 'test', id, name, packageName: owner.name, at, fqn } as const;
  let merged = configFor(context, 'test', fqn, own);
  if (merged.values.enabled === false) return disabled(base);
  const subject = { ...base, path: at.path, config: merged.all };
  const { refs, sources, configs, isBuiltin } = context
    .inspector()
    .inspectGenericTest({ name: macro, namespace, arguments: args, at }, subject);
  // A `config()` in the test's macro gives defaults, which its YAML overrides.
  const defaults = configs.flatMap((each) => layerOf('test', each.values, new Place(each.at), findings));
  if (defaults.length > 0) merged = configFor(context, 'test', fqn, [...defaults, ...own]);
  if (merged.values.enabled === false) return disabled(base);
  const columnTags = [column?.tags ?? [], column?.config?.tags ?? []].flat().map(String);
  return {
    subject: tested.subject,
    references: [...sources, ...refs],
    node: {
      ...base,
      tags: [...new Set([...tested.tags, ...columnTags, ...(merged.values.tags ?? [])])],
      description: typeof body.description === 'string' ? String(context.render(body.description, at)) : '',
      meta: merged.values.meta ?? {},
      dependsOn: [],
      code: { ...at, text: '' },
      generic: { name: macro, namespace, isBuiltin, attachedTo: '', arguments: args },
      config: testConfig(merged),
      relation: relationFor(context, { ...subject, config: merged.all }, merged.all),
    },
  };
}

export function testEntries({ entry, place }: Placed<Pick<NodeEntry, 'tests' | 'data_tests'>>): TestEntry[] {
  return [...placed(entry.data_tests, place.of('data_tests')), ...placed(entry.tests, place.of('tests'))];
}

export function parseGenericTests(
  context: ParseContext,
  tested: Tested,
  tests: readonly TestEntry[],
  columns: readonly Placed<ColumnEntry>[],
): Parsed[] {
  return [
    ...columns.flatMap((column) => testEntries(column).map((test) => parseTest(context, tested, test, column.entry))),
    ...tests.map((test) => parseTest(context, tested, test)),
  ];
}
