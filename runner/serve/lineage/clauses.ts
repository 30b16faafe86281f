import { syntaxOf, type Token } from '../../sql/tokens.ts';

/** Thrown at any SQL whose meaning is not plain. */
export class Uncertain extends Error {}

/** Tokens, with what is inside a pair of brackets folded into its opening one. */
export interface Term extends Token {
  readonly inner?: readonly Term[];
}

/** Undefined if the brackets do not pair up. */
export function fold(tokens: readonly Token[]): Term[] | undefined {
  const open: Term[][] = [[]];
  for (const token of tokens) {
    const symbol = token.kind === 'symbol' ? token.value : ' ';
    if ('([{'.includes(symbol)) {
      const inner: Term[] = [];
      open.at(-1)?.push({ ...token, inner });
      open.push(inner);
    } else if (')]}'.includes(symbol)) open.pop();
    else open.at(-1)?.push(token);
  }
  return open.length === 1 ? open[0] : undefined;
}

export const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** The keyword at a place. After a dot or `as`, the same word is a name. */
export function keywordAt(terms: readonly Term[], index: number): string {
  const [word, previous] = [syntaxOf(terms[index]), syntaxOf(terms[index - 1])];
  if (previous === '.' || previous === 'as') return '';
  const isComparison = word === 'from' && previous === 'distinct' && ['is', 'not'].includes(syntaxOf(terms[index - 2]));
  return isComparison || (word === 'group' && previous === 'within') ? '' : word;
}

/** The place of the first of some keywords, or the length. */
export function find(terms: readonly Term[], keywords: ReadonlySet<string>, from = 0): number {
  const index = terms.findIndex((_, at) => at >= from && keywords.has(keywordAt(terms, at)));
  return index < 0 ? terms.length : index;
}

export function split(terms: readonly Term[], keywords: ReadonlySet<string>): Term[][] {
  const parts: Term[][] = [[]];
  for (const [index, term] of terms.entries()) {
    if (keywords.has(keywordAt(terms, index))) parts.push([]);
    else parts.at(-1)?.push(term);
  }
  return parts;
}
