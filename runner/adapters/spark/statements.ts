import type { RelationName } from '../../core/relation.ts';
import { applyEdits } from '../../sql/rewrite.ts';
import { dottedName, isName, syntaxOf, type Token, tokenize } from '../../sql/tokens.ts';
import { lexicon, literal } from './dialect.ts';

/** One statement. Its `sql` starts with as many line breaks as came before it in its script. */
export interface Statement {
  readonly sql: string;
  readonly tokens: readonly Token[];
  /** Its first word. A query's is `select`, and `with ... insert` gives `insert`. */
  readonly verb: string;
  /** The table whose rows or definition it changes, where its form is a plain one. */
  readonly table?: RelationName | undefined;
  /** The index of the token after that table's name. */
  readonly rest: number;
}

const STARTS_QUERY = ['select', 'with', 'from', 'values', 'table', '('];
const READS = ['select', 'show', 'describe', 'desc', 'explain'];
const BEFORE_NAME = /^(into|from|overwrite|table|view|or|replace|if|not|exists)$/;

/** The indexes of the tokens that are in no brackets. */
export function outerIndexes(tokens: readonly Token[]): number[] {
  let depth = 0;
  return tokens.flatMap((token, index) => {
    if (syntaxOf(token) === ')') depth--;
    const isOuter = depth === 0;
    if (syntaxOf(token) === '(') depth++;
    return isOuter ? [index] : [];
  });
}

export function parseStatement(sql: string, home: string): Statement {
  const tokens = tokenize(sql, lexicon);
  const word = (index: number): string => syntaxOf(tokens[index]);
  const isWrite = (index: number): boolean =>
    /^(insert (into|overwrite)|merge (into|with)|delete from)$/.test(`${word(index)} ${word(index + 1)}`) ||
    (word(index) === 'update' && word(index - 1) === ')' && isName(tokens[index + 1]) && word(index + 1) !== 'from');
  const start = STARTS_QUERY.includes(word(0)) ? outerIndexes(tokens).find(isWrite) : 0;
  if (start === undefined) return { sql, tokens, verb: 'select', rest: 0 };
  const verb = word(start);
  if (!/^(insert|update|delete|merge|alter|truncate|drop|create|optimize)$/.test(verb))
    return { sql, tokens, verb, rest: 0 };
  let at = start + 1;
  while (BEFORE_NAME.test(word(at))) at++;
  const parts = dottedName(tokens, at).map(({ value }) => value);
  const table = { schema: parts.at(-2) ?? home, identifier: parts.at(-1) ?? '' };
  return { sql, tokens, verb, table, rest: at + parts.length * 2 - 1 };
}

/** The server takes one statement at a time. */
export function splitScript(script: string, home: string): Statement[] {
  if (!script.includes(';')) return [parseStatement(script, home)].filter(({ tokens }) => tokens.length > 0);
  const tokens = tokenize(script, lexicon);
  // BEGIN ... END is one statement with others inside.
  if (syntaxOf(tokens[0]) === 'begin' && tokens.some((token) => syntaxOf(token) === 'end'))
    return [parseStatement(script, home)];
  const ends = [...tokens.filter((token) => syntaxOf(token) === ';').map(({ start }) => start), script.length];
  return ends
    .map((end, index) => {
      const start = (ends[index - 1] ?? -1) + 1;
      return parseStatement(script.slice(0, start).replace(/[^\n]+/g, '') + script.slice(start, end), home);
    })
    .filter(({ tokens }) => tokens.length > 0);
}

export function isRead({ verb }: Statement): boolean {
  return READS.includes(verb);
}

/** The text from one token up to another, or to the end. */
export function textOf({ sql, tokens }: Statement, from: number, to = tokens.length): string {
  return sql.slice(tokens[from]?.start, tokens[to - 1]?.end);
}

/** HiveServer2's protocol has no parameters. */
export function bindValues(sql: string, values: readonly string[]): string {
  const marks = tokenize(sql, lexicon).filter((token) => syntaxOf(token) === '?');
  return applyEdits(
    sql,
    marks
      .slice(0, values.length)
      .map(({ start, end }, index) => ({ start, end, text: literal(values[index] ?? null) })),
  );
}
