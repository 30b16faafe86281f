import nunjucks from 'nunjucks/src/parser.js';
import { fail } from './fault.ts';
import type { Token } from './lexer.ts';
import { slice } from './python/access.ts';
import { Float, integer, Undefined, type Value } from './python/values.ts';
import type { Helpers } from './runtime.ts';
import { type Arguments, type Compare, type Expression, helper, list, literal } from './syntax.ts';

type Operators = ReadonlyMap<string, keyof Helpers>;

const operators = (table: Record<string, keyof Helpers>): Operators => new Map(Object.entries(table));
const COMPARISONS = operators({
  '==': 'equal',
  '!=': 'unequal',
  '<': 'less',
  '<=': 'atMost',
  '>': 'more',
  '>=': 'atLeast',
});
/** From the loosest to the tightest. All bind to the left, `**` too. */
const BINARY = [
  operators({ '+': 'add', '-': 'subtract' }),
  operators({ '~': 'concat' }),
  operators({ '*': 'multiply', '/': 'divide', '//': 'floorDivide', '%': 'modulo' }),
  operators({ '**': 'power' }),
];
const CONSTANTS = new Map<string, Value>(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
const NO_ARGUMENTS: Arguments = { positional: [], named: [] };
const SLICE = literal(([target = null, start = null, stop = null, step = null], _named, session) =>
  session.isLenient && target instanceof Undefined ? target : slice(target, start, stop, step),
);
const NO_ELSE = literal(new Undefined(() => 'an inline `if` without `else` gave no value'));

/** Jinja's expression grammar. Operators become calls of the runtime, which gives them Python's meaning. */
export class ExpressionParser extends nunjucks.Parser {
  protected unexpected(wanted: string, token: Token = this.peekToken()): never {
    const found = token.type === 'string' ? `the string '${token.value}'` : `\`${token.value}\``;
    const advice = found === '`=`' && wanted === '`%}`' ? '; compare with `==`' : '';
    return fail(`expected ${wanted}, but found ${found}${advice}`, token.lineno);
  }

  protected sees(operator: string): boolean {
    const token = this.peekToken();
    return token.type === 'operator' && token.value === operator;
  }

  protected take(operator: string): boolean {
    return this.skipValue('operator', operator);
  }

  protected need(operator: string): void {
    if (!this.take(operator)) this.unexpected(`\`${operator}\``);
  }

  protected parseName(): string {
    const token = this.nextToken();
    return token.type === 'symbol' ? token.value : this.unexpected('a name', token);
  }

  /** Items up to a closing bracket, with an optional last comma. */
  protected parseUpTo<T>(closing: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.take(closing)) {
      items.push(item());
      if (!this.take(',') && !this.sees(closing)) this.unexpected(`\`,\` or \`${closing}\``);
    }
    return items;
  }

  protected override parseExpression(): Expression {
    return this.parseTuple(true);
  }

  protected parseTuple(allowsIf: boolean): Expression {
    const first = allowsIf ? this.parseConditional() : this.parseOr();
    if (!this.sees(',')) return first;
    const items = [first];
    while (this.take(',') && !this.sees(')') && !this.peekToken().type.endsWith('-end')) {
      items.push(allowsIf ? this.parseConditional() : this.parseOr());
    }
    return helper('tuple', list(items));
  }

  protected parseConditional(): Expression {
    let body = this.parseOr();
    while (this.skipSymbol('if')) {
      const cond = helper('truthy', this.parseOr());
      body = { typename: 'InlineIf', cond, body, else_: this.skipSymbol('else') ? this.parseConditional() : NO_ELSE };
    }
    return body;
  }

  protected override parseIn(): Expression {
    const first = this.#binary(0);
    const rest: Compare['rest'][number][] = [];
    for (let name = this.#comparison(); name; name = this.#comparison()) rest.push({ name, operand: this.#binary(0) });
    if (rest.length > 1) return { typename: 'Compare', first, rest };
    return rest[0] ? helper(rest[0].name, first, rest[0].operand) : first;
  }

  #comparison(): keyof Helpers | undefined {
    if (this.peekToken().type !== 'symbol') return this.#operator(COMPARISONS);
    if (this.skipSymbol('in')) return 'isIn';
    if (!this.skipSymbol('not')) return undefined;
    return this.skipSymbol('in') ? 'notIn' : this.unexpected('`in` after `not`');
  }

  #operator(table: Operators): keyof Helpers | undefined {
    const token = this.peekToken();
    const name = token.type === 'operator' ? table.get(token.value) : undefined;
    if (name) this.nextToken();
    return name;
  }

  #binary(level: number): Expression {
    const table = BINARY[level];
    if (!table) return this.#filtered(this.#unary());
    let left = this.#binary(level + 1);
    for (let name = this.#operator(table); name; name = this.#operator(table)) {
      left = helper(name, left, this.#binary(level + 1));
    }
    return left;
  }

  #unary(): Expression {
    if (this.take('-')) return helper('negate', this.#unary());
    if (this.take('+')) return helper('positive', this.#unary());
    return this.#postfix(this.#primary());
  }

  #primary(): Expression {
    const token = this.nextToken();
    const { type, value } = token;
    if (type === 'symbol') {
      const constant = CONSTANTS.get(value);
      return constant === undefined ? { typename: 'Symbol', value } : literal(constant);
    }
    if (type === 'int') return literal(integer(BigInt(value)));
    if (type === 'float') return literal(new Float(Number(value)));
    if (type === 'string') {
      let text = value;
      while (this.peekToken().type === 'string') text += this.nextToken().value;
      return literal(text);
    }
    if (value === '[') return list(this.parseUpTo(']', () => this.parseConditional()));
    if (value === '{') return helper('dict', list(this.parseUpTo('}', () => this.#pair()).flat()));
    if (value !== '(') return this.unexpected('a value', token);
    const inner = this.sees(')') ? helper('tuple', list([])) : this.parseTuple(true);
    this.need(')');
    return inner;
  }

  #pair(): Expression[] {
    if (this.sees('{'))
      fail('`{{ }}` cannot stand inside another tag; write the expression bare', this.peekToken().lineno);
    const key = this.parseConditional();
    this.need(':');
    return [key, this.parseConditional()];
  }

  #postfix(start: Expression): Expression {
    let target = start;
    for (;;) {
      if (this.take('.')) {
        const isIndex = this.peekToken().type === 'int';
        const key = literal(isIndex ? Number(this.nextToken().value) : this.parseName());
        target = { typename: 'LookupVal', kind: isIndex ? 'item' : 'attribute', target, key };
      } else if (this.take('[')) {
        target = this.#subscript(target);
        this.need(']');
      } else if (this.sees('(')) target = this.#call(target);
      else return target;
    }
  }

  #subscript(target: Expression): Expression {
    const bound = (): Expression => (this.sees(':') || this.sees(']') ? literal(null) : this.parseTuple(true));
    const key = bound();
    if (!this.take(':')) return { typename: 'LookupVal', kind: 'item', target, key };
    const positional = [target, key, bound(), this.take(':') ? bound() : literal(null)];
    return { typename: 'FunCall', lineno: this.peekToken().lineno, callee: SLICE, args: { positional, named: [] } };
  }

  #call(callee: Expression): Expression {
    return { typename: 'FunCall', lineno: this.peekToken().lineno, callee, args: this.#arguments() };
  }

  #arguments(): Arguments {
    if (!this.take('(')) return NO_ARGUMENTS;
    const positional: Expression[] = [];
    const named: Expression[] = [];
    let star: Expression | undefined;
    let doubleStar: Expression | undefined;
    this.parseUpTo(')', () => {
      const { lineno } = this.peekToken();
      if (this.take('*')) star = this.parseConditional();
      else if (this.take('**')) doubleStar = this.parseConditional();
      else {
        const value = this.parseConditional();
        if (value.typename === 'Symbol' && this.take('=')) named.push(literal(value.value), this.parseConditional());
        else if (named.length > 0 || star || doubleStar)
          fail('an argument without a name follows one with a name', lineno);
        else positional.push(value);
      }
    });
    return { positional, named, star, doubleStar };
  }

  #filtered(start: Expression): Expression {
    let value = start;
    for (;;) {
      if (this.take('|')) value = this.parseFilterOf(value);
      else if (this.skipSymbol('is')) value = this.#test(value);
      else if (this.sees('(')) value = this.#call(value);
      else return value;
    }
  }

  protected parseFilterOf(value: Expression): Expression {
    const { lineno } = this.peekToken();
    const callee = helper('filter', literal(this.parseName()));
    const args = this.#arguments();
    return { typename: 'FunCall', lineno, callee, args: { ...args, positional: [value, ...args.positional] } };
  }

  #test(value: Expression): Expression {
    const isNegated = this.skipSymbol('not');
    const callee = helper('test', literal(this.parseName()));
    const { type, value: next, lineno } = this.peekToken();
    const hasBareArgument =
      type === 'symbol'
        ? !['else', 'or', 'and'].includes(next)
        : ['string', 'int', 'float'].includes(type) || this.sees('[') || this.sees('{');
    const args = hasBareArgument ? { positional: [this.#postfix(this.#primary())], named: [] } : this.#arguments();
    const call: Expression = {
      typename: 'FunCall',
      lineno,
      callee,
      args: { ...args, positional: [value, ...args.positional] },
    };
    return isNegated ? { typename: 'Not', target: call } : call;
  }
}
