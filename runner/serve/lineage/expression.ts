import { dottedName, isName, syntaxOf } from '../../sql/tokens.ts';
import type { ColumnLink } from '../api.ts';
import { type Term, Uncertain, words } from './clauses.ts';

export interface Lineage {
  /** Its values are those of the other columns, unchanged. */
  readonly isCopy: boolean;
  readonly from: readonly ColumnLink[];
}

/** A column of a table or a query. Its name is in lower case, and is absent when only the engine knows it. */
export interface Traced {
  readonly name: string | undefined;
  readonly lineage: Lineage | undefined;
}

/** What the names in one select list can mean. */
export interface Scope {
  readonly tables: readonly { readonly alias: string | undefined; readonly columns: readonly Traced[] }[];
  /** The list's own earlier columns. */
  readonly earlier: readonly Traced[];
}

/** A bare word after one of these, or after an operator, is a value and not syntax. */
const BEFORE_VALUE = words(
  'when then else and or not by distinct in between like ilike case from where div mod regexp interval',
);
/** A word after one of these, or after a value, is syntax, such as a type or a unit. */
const BEFORE_SYNTAX = words('is nulls ignore respect unbounded current collate using at with without time double');
const KEYWORDS = words(
  'case when not null true false distinct interval partition order rows range groups where unbounded current both leading trailing ' +
    'from all binary current_date current_time current_timestamp localtime localtimestamp',
);
const TAKES_UNIT_FIRST = words('extract timestampdiff timestampadd');
const NOT_TRACED = words('select lambda for columns unnest convert exists');

export function merged(parts: readonly (Lineage | undefined)[], isCopy: boolean): Lineage | undefined {
  if (parts.includes(undefined)) return undefined;
  const links = parts.flatMap((part) => part?.from ?? []);
  const from = [...new Map(links.map((link) => [`${link.nodeId} ${link.column}`, link])).values()];
  return { isCopy: isCopy && parts.every((part) => part?.isCopy), from };
}

function candidates({ tables, earlier }: Scope, parts: readonly string[]): Traced[] {
  const [name, table, ...more] = parts.toReversed();
  if (more.length > 0) return [];
  const within = tables.filter(({ alias }) => table === undefined || alias === table);
  const found = within.flatMap(({ columns }) => columns).filter((column) => column.name === name);
  return found.length > 0 || table !== undefined ? found : earlier.filter((column) => column.name === name);
}

function lookUp(scope: Scope, parts: readonly string[]): Lineage | undefined {
  const found = candidates(scope, parts);
  return found.length === 1 ? found[0]?.lineage : undefined;
}

/** The lineage of each column that an expression names. */
function columnsIn(terms: readonly Term[], scope: Scope, caller = ''): (Lineage | undefined)[] {
  const found: (Lineage | undefined)[] = [];
  for (let index = 0; index < terms.length; index++) {
    const term = terms[index] as Term;
    const [before, previous, word] = [terms[index - 1], syntaxOf(terms[index - 1]), syntaxOf(term)];
    const next = syntaxOf(terms[index + 1]);
    const isLambda = word === '-' && next === '>';
    const isLabel = word === ':' && next !== ':' && previous !== ':';
    const isNamedWindow = (word === 'over' && next !== '(') || (word === '=' && next === '>');
    if (NOT_TRACED.has(word) || isLambda || isLabel || isNamedWindow || word === '#' || word === '@')
      throw new Uncertain();
    if (word === 'from' && index === 0 && caller !== 'trim') throw new Uncertain();
    if (word === '*' && (index === 0 || previous === '.') && !(caller === 'count' && terms.length === 1))
      throw new Uncertain();
    if (term.inner) found.push(...columnsIn(term.inner, scope, previous));
    if (!isName(term) || previous === 'as' || previous === ':') continue;
    // A member of a struct.
    if (previous === '.') throw new Uncertain();

    const parts = dottedName(terms, index).map(({ value }) => value);
    const isFirst = index === 0;
    index += parts.length * 2 - 2;
    const after = terms[index + 1];
    if (syntaxOf(after) === '(' && parts.length === 1) continue;
    const isColumn = candidates(scope, parts).length > 0;
    const isOperand = isFirst || BEFORE_VALUE.has(previous) || (before?.kind === 'symbol' && !before.inner);
    if (term.kind === 'name' || parts.length > 1)
      found.push(syntaxOf(after) === '(' ? undefined : lookUp(scope, parts));
    else if (after?.kind === 'string' && isOperand) continue;
    else if (isFirst && TAKES_UNIT_FIRST.has(caller)) continue;
    else if (isOperand && KEYWORDS.has(word) && !isColumn) continue;
    else if (isOperand) found.push(KEYWORDS.has(word) ? undefined : lookUp(scope, parts));
    // What is left follows a word or a value. A column's name there is syntax only where syntax is due.
    else if (isColumn && before?.kind === 'word' && !BEFORE_SYNTAX.has(previous)) throw new Uncertain();
  }
  return found;
}

/** Undefined unless every column that the expression reads is known. */
export function lineageOf(terms: readonly Term[], scope: Scope): Lineage | undefined {
  try {
    const found = columnsIn(terms, scope);
    const isName = dottedName(terms, 0).length * 2 - 1 === terms.length;
    return merged(found, isName && found.length === 1);
  } catch (error) {
    if (error instanceof Uncertain) return undefined;
    throw error;
  }
}
