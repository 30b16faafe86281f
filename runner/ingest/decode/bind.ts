import type { ColumnSpec } from '../columns/column.ts';
import { NAME_FORMS, pairedFields, pathSteps } from '../columns/names.ts';
import type { Field } from './layout.ts';
import { firstOf, holdsAtLeast, jsonPointer, lit } from './sql.ts';

/** The fields, by index, that can fill a column. Each list holds the spellings of one name, the closest first. */
export interface Match {
  readonly whole: readonly number[];
  readonly pair?: readonly (readonly number[])[] | undefined;
  readonly path?: { readonly root: readonly number[]; readonly steps: readonly string[] } | undefined;
  /** The column's own name, for records that lack what `from` names. */
  readonly own: readonly number[];
}

export function fieldsOf({ whole, pair = [], path, own }: Match): number[] {
  return [...whole, ...pair.flat(), ...(path?.root ?? []), ...own];
}

/** Of the columns that describe a blob, this one carries its text until it is stored. */
export function carriesBlob({ basis, name }: ColumnSpec): boolean {
  return basis === 'blob' && name.endsWith('_path');
}

export function matchColumns(columns: readonly ColumnSpec[], names: readonly string[], orOwnName = false): Match[] {
  const forms = NAME_FORMS.map((form) => {
    const fields = new Map<string, number[]>();
    for (const [index, name] of names.entries()) fields.set(form(name), [...(fields.get(form(name)) ?? []), index]);
    return { form, fields, wanted: new Set(columns.map(({ name, from }) => form(from ?? name))) };
  });
  // A field goes to the columns that name it most exactly.
  const closest = names.map((name) => forms.findIndex(({ form, wanted }) => wanted.has(form(name))));
  const find = (name: string, isShared: boolean): number[] => [
    ...new Set(
      forms.flatMap(({ form, fields }, rank) =>
        (fields.get(form(name)) ?? []).filter((index) => isShared || closest[index] === rank),
      ),
    ),
  ];
  return columns.map((column): Match => {
    const { name, from, type, basis } = column;
    if (basis === 'blob' && !carriesBlob(column)) return { whole: [], own: [] };
    const whole = find(from ?? name, false);
    const impliedPair = type === 'timestamp' && whole.length === 0 && !from ? ['date', 'time'] : undefined;
    const pair = (from ? pairedFields(from) : impliedPair)?.map((field) => find(field, true));
    const [root, ...steps] = (from && pathSteps(from)) || [];
    const hasOwn = from !== undefined && basis !== 'blob' && (orOwnName || pair !== undefined || root !== undefined);
    return {
      whole,
      pair: pair?.every((spellings) => spellings.length > 0) ? pair : undefined,
      path: root === undefined ? undefined : { root: find(root, true), steps },
      own: hasOwn ? find(name, true).filter((index) => !whole.includes(index)) : [],
    };
  });
}

/** Where a column's values come from. */
export type Binding = Pick<Field, 'text' | 'typed' | 'jsonType'>;

export interface Leftover {
  readonly field: Field;
  /** SQL that is true when no column holds the field's value. */
  readonly when: string;
}

/** Takes `(52.4, -1.8)` and `52.4, -1.8` for lists too. */
function pathSql(root: string, steps: readonly string[], extract = 'json_extract_string'): string {
  const json = /^\d+$/.test(steps[0] ?? '')
    ? `case when starts_with(${root}, '[') then ${root} else '[' || trim(${root}, '()[] ') || ']' end`
    : root;
  return `try(${extract}(${json}, ${lit(jsonPointer(steps))}))`;
}

export function bind(
  matches: readonly Match[],
  fields: readonly Field[],
): { bindings: Binding[]; leftovers: Leftover[] } {
  const textOf = (index: number): string => fields[index]?.text ?? 'null';
  const anyOf = (indexes: readonly number[]): string => firstOf(indexes.map(textOf));
  /** For each field, the conditions under which a column holds it. */
  const held = fields.map((): string[] => []);
  const leaves = fields.map(() => new Set<string>());

  const bindings = matches.map(({ whole, pair, path, own }): Binding => {
    const joined = pair?.map(anyOf).join(" || ' ' || ");
    const root = path && path.root.length > 0 ? anyOf(path.root) : undefined;
    const leaf = path && root && pathSql(root, path.steps);
    const text = firstOf([
      ...whole.map(textOf),
      ...(joined ? [`(${joined})`] : []),
      ...(leaf ? [leaf] : []),
      ...own.map((index) => (root ? `if(${root} is null, ${textOf(index)}, null)` : textOf(index))),
    ]);
    for (const index of [...whole, ...own])
      held[index]?.push(index === whole[0] ? 'true' : `${textOf(index)} = ${text}`);
    for (const index of pair?.flat() ?? []) held[index]?.push(`(${joined}) is not null`);
    for (const index of path?.root ?? []) leaves[index]?.add(pathSql(textOf(index), path?.steps ?? []));
    const direct = whole.map((index) => fields[index]);
    const types = [...direct.map((field) => field?.jsonType), path && root && pathSql(root, path.steps, 'json_type')];
    const known = types.filter((type): type is string => Boolean(type));
    const isSingle = fieldsOf({ whole, pair, path, own }).length === 1;
    return {
      text,
      typed: isSingle ? direct[0]?.typed : undefined,
      jsonType: known.length > 0 ? firstOf(known) : undefined,
    };
  });

  const leftovers = fields.flatMap((field, index): Leftover[] => {
    const conditions = [...(held[index] ?? [])];
    if (conditions.includes('true')) return [];
    const taken = [...(leaves[index] ?? [])];
    // A nested value is used up when every path into it gave something and it has no comma to spare.
    if (taken.length > 0) {
      const found = taken.map((leaf) => `${leaf} is not null`).join(' and ');
      conditions.push(`(not ${holdsAtLeast(field.text, ',', taken.length)} and ${found})`);
    }
    return [{ field, when: `${field.text} is not null and (${conditions.join(' or ') || 'false'}) is not true` }];
  });
  return { bindings, leftovers };
}
