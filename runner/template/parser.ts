import { didYouMean } from '../core/suggest.ts';
import { ExpressionParser } from './expression-parser.ts';
import { fail } from './fault.ts';
import { type Token, tokenize } from './lexer.ts';
import {
  type Assignment,
  type Body,
  type Expression,
  literal,
  type MacroValue,
  type Statement,
  type Target,
} from './syntax.ts';

const TAGS = { VARIABLE_START: '{{', VARIABLE_END: '}}' };
const OPENING = ['if', 'for', 'set', 'macro', 'call', 'filter', 'with', 'do', 'break', 'continue', 'print', 'raw'];
const CLOSING = /^(end\w*|else|elif)$/;
const FILE_TAGS = ['include', 'import', 'from', 'extends', 'block'];

/** Jinja's statements, with the `do` and loop-control extensions and dbt's `test` and `materialization`. */
class TemplateParser extends ExpressionParser {
  readonly #open: Token[] = [];

  protected override advanceAfterVariableEnd(): void {
    const token = this.nextToken();
    if (token.type !== 'variable-end') this.unexpected('`}}`', token);
  }

  protected override advanceAfterBlockEnd(name?: string): void {
    if (name === undefined && this.nextToken().value === 'else' && this.skipSymbol('if')) {
      fail('write `{% elif %}` for `{% else if %}`', this.peekToken().lineno);
    }
    this.take(':');
    const token = this.nextToken();
    if (token.type !== 'block-end') this.unexpected('`%}`', token);
  }

  protected override parseUntilBlocks(...names: string[]): Body {
    // `elseif` is nunjucks's own spelling.
    const body = super.parseUntilBlocks(...names.filter((name) => name !== 'elseif'));
    if (!this.peekToken()) this.#unclosed('');
    return body;
  }

  #unclosed(detail: string): never {
    const { value, lineno } = this.#open.at(-1) as Token;
    return fail(`\`{% ${value} %}\` is missing its \`{% end${value} %}\`${detail}`, lineno);
  }

  protected override parseStatement(): Statement | null {
    const tag = this.peekToken();
    if (tag.type !== 'symbol') this.unexpected('the name of a tag');
    if (this.breakOnBlocks?.includes(tag.value)) return null;
    if (CLOSING.test(tag.value)) {
      if (this.#open.length > 0) this.#unclosed(`; found \`{% ${tag.value} %}\` instead`);
      fail(`\`{% ${tag.value} %}\` has no opening tag`, tag.lineno);
    }
    this.#open.push(tag);
    const statement = tag.value === 'if' ? this.parseIf() : this.#statement(this.nextToken());
    this.#open.pop();
    return statement;
  }

  #statement({ value: tag, lineno }: Token): Statement {
    const output = (value: Expression): Statement => ({ typename: 'Output', lineno, children: [value] });
    switch (tag) {
      case 'for':
        return this.#for(lineno);
      case 'set': {
        const target = this.#target();
        const value = this.take('=') ? this.#ended(this.parseExpression()) : this.#capture(tag);
        return { typename: 'Set', lineno, target, value };
      }
      case 'do':
        return { typename: 'Do', lineno, value: this.#ended(this.parseExpression()) };
      case 'print':
        return output(this.#ended(this.parseExpression()));
      case 'break':
      case 'continue':
        return this.#ended({ typename: 'Jump', lineno, keyword: tag });
      case 'macro':
      case 'test':
      case 'data_test':
      case 'materialization':
        return this.#macro(tag, lineno);
      case 'call':
        return output(this.#callBlock(lineno));
      case 'filter':
        return output(this.#capture(tag));
      case 'with':
        return this.#with(lineno);
      default:
        if (FILE_TAGS.includes(tag)) fail(`\`{% ${tag} %}\` is not supported; macros are shared without it`, lineno);
        return fail(`unknown tag \`${tag}\`${didYouMean(tag, [...(this.breakOnBlocks ?? []), ...OPENING])}`, lineno);
    }
  }

  #ended<T>(result: T): T {
    this.advanceAfterBlockEnd('');
    return result;
  }

  /** The end of the opening tag, the body, and the end tag. */
  #body(tag: string): Body {
    this.advanceAfterBlockEnd(tag);
    const body = this.parseUntilBlocks(`end${tag}`);
    this.advanceAfterBlockEnd();
    return body;
  }

  #target(): Target {
    const one = (): Target => {
      if (this.take('(')) {
        const inner = this.#target();
        this.need(')');
        return inner;
      }
      const name = this.parseName();
      return this.take('.') ? { namespace: name, attribute: this.parseName() } : name;
    };
    const first = one();
    if (!this.sees(',')) return first;
    const targets = [first];
    while (this.take(',') && !this.sees(')') && !this.sees('=')) targets.push(one());
    return targets;
  }

  #for(lineno: number): Statement {
    const target = this.#target();
    if (!this.skipSymbol('in')) this.unexpected('`in`');
    const items = this.parseTuple(false);
    const filter = this.skipSymbol('if') ? this.parseConditional() : undefined;
    const isRecursive = this.#ended(this.skipSymbol('recursive'));
    const body = this.parseUntilBlocks('endfor', 'else');
    const otherwise = this.skipSymbol('else') ? this.#body('for') : undefined;
    if (!otherwise) this.advanceAfterBlockEnd();
    return { typename: 'For', lineno, target, items, filter, isRecursive, body, otherwise };
  }

  /** A body and the filters that stand before it in the opening tag. */
  #capture(tag: string): Expression {
    const capture: { typename: 'Capture'; body: Body } = {
      typename: 'Capture',
      body: { typename: 'NodeList', children: [] },
    };
    let value = tag === 'filter' ? this.parseFilterOf(capture) : capture;
    while (this.take('|')) value = this.parseFilterOf(value);
    capture.body = this.#body(tag);
    return value;
  }

  #parameters(): MacroValue['parameters'] {
    if (!this.take('(')) return [];
    return this.parseUpTo(')', () => ({
      name: this.parseName(),
      fallback: this.take('=') ? this.parseConditional() : undefined,
    }));
  }

  #macro(tag: string, lineno: number): Statement {
    const name = this.parseName();
    const parameters = this.#parameters();
    // A materialization's `adapter=` was read when its file was indexed.
    while (tag === 'materialization' && this.peekToken().type !== 'block-end') this.nextToken();
    const value: MacroValue = { typename: 'Macro', name, parameters, body: this.#body(tag), isCaller: false };
    return { typename: 'Set', lineno, target: name, value };
  }

  #callBlock(lineno: number): Expression {
    const parameters = this.#parameters();
    const call = this.parseConditional();
    if (call.typename !== 'FunCall') fail('`{% call %}` needs a macro call, such as `statement()`', lineno);
    const caller: MacroValue = {
      typename: 'Macro',
      name: 'caller',
      parameters,
      body: this.#body('call'),
      isCaller: true,
    };
    return { ...call, args: { ...call.args, named: [...call.args.named, literal('caller'), caller] } };
  }

  #with(lineno: number): Statement {
    const assignments: Assignment[] = [];
    while (this.peekToken().type !== 'block-end') {
      if (assignments.length > 0) this.need(',');
      const target = this.#target();
      this.need('=');
      assignments.push({ typename: 'Set', lineno, target, value: this.parseConditional() });
    }
    return { typename: 'With', assignments, body: this.#body('with') };
  }
}

export function parse(text: string): Body {
  const tokens = tokenize(text);
  let next = 0;
  return new TemplateParser({ nextToken: () => tokens[next++] ?? null, tags: TAGS }).parse();
}
