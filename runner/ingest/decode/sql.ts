import { duckdbDialect } from '../../adapters/duckdb/dialect.ts';

// Pieces of SQL for the embedded DuckDB, in which every file is parsed whatever the warehouse is.

export const { literal: lit, quote } = duckdbDialect;

/** Evaluates `value` once, under the name `name`, for use in `body`. */
export function withValue(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

/** `values[index]`, counted from 0. Thousands of values parse faster as one JSON string than as a list of literals. */
export function lookUp(values: readonly (string | number | null)[], type: string, index: string): string {
  const [first = null] = values;
  if (values.every((value) => value === first)) return `cast(${lit(first)} as ${type})`;
  return `cast(cast(${lit(JSON.stringify(values))} as json) as ${type}[])[${index} + 1]`;
}

/** Whether `text` holds `piece` at least `count` times. LIKE finds that many times faster than counting does. */
export function holdsAtLeast(text: string, piece: string, count: number): string {
  return `${text} like '%${`${piece}%`.repeat(count)}'`;
}

/** DuckDB turns a long IN list into a join, which is computed for every row even inside a CASE that is not taken. */
export function isAmong(value: string, list: readonly (string | number)[]): string {
  return `list_contains([${list.map((item) => lit(item))}], ${value})`;
}

export function firstOf(expressions: readonly string[]): string {
  if (expressions.length === 0) return 'cast(null as varchar)';
  return expressions.length === 1 ? String(expressions[0]) : `coalesce(${expressions.join(', ')})`;
}

/** One character, as a regular expression matches it inside or outside a class. */
export function regexCharacter(character: string): string {
  return `\\x{${character.codePointAt(0)?.toString(16)}}`;
}

export function jsonPointer(steps: readonly string[]): string {
  return steps.map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}
