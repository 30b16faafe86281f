import { isName, syntaxOf, type Token, tokenize } from '../../sql/tokens.ts';
import { mysqlDialect } from './dialect.ts';

// To a server, `a > b` and `true` are integers like any other. Only the text of the query tells them apart.

const LOGIC = new Set('= < > ! is in like rlike regexp between and or xor not exists true false'.split(' '));
/** They give one of their arguments. */
const CHOOSERS = new Set('coalesce ifnull nullif greatest least min max any_value first_value last_value'.split(' '));
const PREDICATES = new Set('isnull regexp_like json_valid json_contains json_contains_path'.split(' '));

/** A token, or what stands between brackets or between `case` and `end`. */
type Term = Token | { readonly kind: 'group'; readonly opener: string; readonly terms: Term[] };

const wordOf = (term: Term | undefined): string => (term?.kind === 'group' ? '' : syntaxOf(term));
const nameOf = (term: Term | undefined): string => (term?.kind !== 'group' && isName(term) ? term.value : '');

function nest(tokens: readonly Token[]): Term[] {
  const open: { opener: string; terms: Term[] }[] = [{ opener: '', terms: [] }];
  for (const token of tokens) {
    const word = syntaxOf(token);
    const current = open.at(-1);
    if (word === '(' || word === 'case') {
      const group = { kind: 'group' as const, opener: word, terms: [] };
      current?.terms.push(group);
      open.push(group);
    } else if (word === (current?.opener === 'case' ? 'end' : ')') && open.length > 1) open.pop();
    else current?.terms.push(token);
  }
  return open[0]?.terms ?? [];
}

/** The runs of terms that follow each of the `starts`, up to the next of those or of the `ends`. */
function runs(terms: readonly Term[], starts: readonly string[], ends: readonly string[] = []): Term[][] {
  const found: Term[][] = [];
  let run: Term[] | undefined = starts.includes(',') ? [] : undefined;
  if (run) found.push(run);
  for (const term of terms) {
    if (starts.includes(wordOf(term))) {
      run = [];
      found.push(run);
    } else if (ends.includes(wordOf(term))) run = undefined;
    else run?.push(term);
  }
  return found;
}

/** For each name that a query gives to an expression: whether that is a boolean wherever it is given. */
export function namedBooleans(sql: string): Map<string, boolean> {
  const names = new Map<string, boolean>();

  function isBoolean(terms: readonly Term[]): boolean {
    const words = terms.map(wordOf);
    if (words.includes('select')) return false;
    // `->`, `<<` and `>>` compare nothing.
    if (/-,>|<,<|>,>/.test(words.join())) return words.some((word) => LOGIC.has(word) && word !== '<' && word !== '>');
    if (words.some((word) => LOGIC.has(word))) return true;
    const [first, second, third] = terms;
    if (first?.kind === 'group' && !second) {
      return first.opener === '(' ? isBoolean(first.terms) : chooses(runs(first.terms, ['then', 'else'], ['when']));
    }
    if (second?.kind === 'group' && (!third || wordOf(third) === 'over')) {
      const args = runs(second.terms, [',']);
      if (wordOf(first) === 'if') return chooses(args.slice(1));
      if (wordOf(first) === 'lag' || wordOf(first) === 'lead') return chooses(args.slice(0, 1));
      return PREDICATES.has(wordOf(first)) || (CHOOSERS.has(wordOf(first)) && chooses(args));
    }
    return isColumn(terms) && names.get(nameOf(terms.at(-1))) === true;
  }

  /** A column beside a boolean is taken for one. NULL looks like a column here. */
  const chooses = (choices: readonly Term[][]): boolean =>
    choices.some(isBoolean) && choices.every((choice) => isBoolean(choice) || isColumn(choice));
  const isColumn = (terms: readonly Term[]): boolean =>
    terms.every((term, index) => (index % 2 ? wordOf(term) === '.' : nameOf(term)));

  function visit(terms: readonly Term[]): void {
    for (const term of terms) if (term.kind === 'group') visit(term.terms);
    for (const item of runs(terms, ['select'], ['from', 'union', 'where']).flatMap((list) => runs(list, [',']))) {
      const name = wordOf(item.at(-2)) === 'as' ? nameOf(item.at(-1)) : '';
      const expression = item.slice(wordOf(item[0]) === 'distinct' ? 1 : 0, -2);
      const isPassedOn = isColumn(expression) && [name, 'null'].includes(nameOf(expression.at(-1)));
      if (name && !isPassedOn) names.set(name, names.get(name) !== false && isBoolean(expression));
    }
  }

  visit(nest(tokenize(sql, mysqlDialect.lexicon)));
  return names;
}

/** A view would store `true` as 1, so it is given as a comparison. */
export function withLastingBooleans(sql: string): string {
  const tokens = tokenize(sql, mysqlDialect.lexicon);
  const words = tokens.map(syntaxOf);
  return tokens.reduceRight((text, { start, end }, index) => {
    const before = words[index - (words[index - 1] === 'not' ? 2 : 1)];
    if (!['true', 'false'].includes(words[index] ?? '') || before === 'is' || before === '.') return text;
    return `${text.slice(0, start)}(1 = ${words[index] === 'true' ? 1 : 0})${text.slice(end)}`;
  }, sql);
}
