import { countNewlines, fail } from './fault.ts';

export interface Token {
  readonly type:
    | 'data'
    | 'block-start'
    | 'block-end'
    | 'variable-start'
    | 'variable-end'
    | 'symbol'
    | 'string'
    | 'int'
    | 'float'
    | 'operator';
  readonly value: string;
  /** Counted from 0. */
  readonly lineno: number;
}

const TAG_START = /\{[{%#]/g;
const RAW_START = /\{%[-+]?\s*raw\s*(?:-%\}\s*|%\})/y;
const RAW_END = /\{%([-+]?)\s*endraw\s*(?:-%\}\s*|\+?%\})/g;
const SPACE = /\s*/y;
const NAME = /[A-Za-z_\u00aa-\u1fff\u3040-\ud7ff][\w\u00aa-\u1fff\u3040-\ud7ff]*/y;
const STRING = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy;
const FLOAT = /(?<!\.)\d+(?:_\d+)*(?:(?:\.\d+(?:_\d+)*)?e[-+]?\d+|\.\d+(?:_\d+)*)/iy;
const INTEGER = /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy;
const OPERATOR = /\*\*|\/\/|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y;
const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{1,3}|.)/gs;
const ESCAPED: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '\n': '',
};
const ADVICE = [
  ['&', 'write `and`'],
  ['!', 'write `not`'],
  ['‘’“”', 'type a straight quote'],
] as const;
const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** As in Python, an unknown escape such as `\d` keeps its backslash. */
function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(ESCAPE, (sequence) => {
    const letter = sequence.charAt(1);
    if (letter >= '0' && letter <= '7') return String.fromCharCode(Number.parseInt(sequence.slice(1), 8));
    if (sequence.length > 2) return String.fromCodePoint(Math.min(Number.parseInt(sequence.slice(2), 16), 0x10ffff));
    return ESCAPED[letter] ?? sequence;
  });
}

/**
 * Jinja's tokens, in the shape that nunjucks's parser reads. Its own lexer differs from Jinja's on escapes, numbers,
 * `#}`, nested braces and `raw`. Whitespace control is applied here.
 */
class Lexer {
  readonly tokens: Token[] = [];
  readonly #text: string;
  #at = 0;
  #lineno = 0;

  constructor(text: string) {
    this.#text = text;
    while (this.#at < text.length) {
      TAG_START.lastIndex = this.#at;
      const start = TAG_START.test(text) ? TAG_START.lastIndex - 2 : text.length;
      this.#data(start, text[start + 2] === '-');
      if (start === text.length) break;
      if (text[start + 1] === '#') this.#comment();
      else if (text[start + 1] === '{') this.#tag('variable', '{{', '}}');
      else if (this.#match(RAW_START)) this.#raw();
      else this.#tag('block', '{%', '%}');
    }
  }

  #moveTo(position: number): void {
    for (let at = this.#at; at < position; at++) if (this.#text.charCodeAt(at) === 10) this.#lineno++;
    this.#at = position;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return undefined;
    const found = this.#text.slice(this.#at, pattern.lastIndex);
    this.#moveTo(pattern.lastIndex);
    return found;
  }

  #push(type: Token['type'], value: string, lineno = this.#lineno): void {
    this.tokens.push({ type, value, lineno });
  }

  #data(end: number, trim: boolean): void {
    const whole = this.#text.slice(this.#at, end);
    const text = trim ? whole.trimEnd() : whole;
    if (text) this.#push('data', text);
    this.#lineno += countNewlines(whole);
    this.#at = end;
  }

  #comment(): void {
    const end = this.#text.indexOf('#}', this.#at + 2);
    if (end < 0) fail('this comment is missing its `#}`', this.#lineno);
    const trim = this.#text[end - 1] === '-' && end > this.#at + 3;
    this.#moveTo(end + 2);
    if (trim) this.#match(SPACE);
  }

  #raw(): void {
    RAW_END.lastIndex = this.#at;
    const end = RAW_END.exec(this.#text) ?? fail('`{% raw %}` is missing its `{% endraw %}`', this.#lineno);
    this.#data(end.index, end[1] === '-');
    this.#moveTo(end.index + end[0].length);
  }

  #tag(kind: 'block' | 'variable', open: string, close: string): void {
    const text = this.#text;
    const opened = this.#lineno;
    const brackets: string[] = [];
    this.#push(`${kind}-start`, open);
    this.#at += text[this.#at + 2] === '-' || text[this.#at + 2] === '+' ? 3 : 2;
    for (;;) {
      const code = text.charCodeAt(this.#at);
      if (code === 32) {
        this.#at++;
        continue;
      }
      if ((code < 32 || code > 126) && this.#match(SPACE)) continue;
      if (this.#at >= text.length) fail(`\`${open}\` is missing its \`${close}\``, opened);
      const sign = code === 45 || (code === 43 && kind === 'block') ? 1 : 0;
      if (text.startsWith(close, this.#at + sign)) {
        const pending = brackets.at(-1);
        if (pending === undefined) {
          this.#push(`${kind}-end`, close);
          this.#at += sign + 2;
          if (code === 45) this.#match(SPACE);
          return;
        }
        if (pending !== '}' || kind === 'block') fail(`expected \`${pending}\` before \`${close}\``, this.#lineno);
      }
      const character = text.charAt(this.#at);
      if (character === '}' && brackets.length === 0)
        fail(`unexpected \`}\`; this \`${open}\` is missing its \`${close}\``, opened);
      if (this.#word(code) || this.#operator(brackets)) continue;
      const advice = ADVICE.find(([characters]) => characters.includes(character))?.[1];
      if (advice) fail(`unexpected \`${character}\`; ${advice}`, this.#lineno);
      fail(`unexpected \`${character}\`; is the \`${open}\` on this line missing its \`${close}\`?`, opened);
    }
  }

  #word(code: number): boolean {
    const lineno = this.#lineno;
    if (code === 39 || code === 34) {
      const quoted = this.#match(STRING) ?? fail('this string is missing its closing quote', lineno);
      this.#push('string', unescaped(quoted.slice(1, -1)), lineno);
    } else if (code >= 48 && code <= 57) {
      const float = this.#match(FLOAT);
      this.#push(float ? 'float' : 'int', (float ?? this.#match(INTEGER) ?? '').replaceAll('_', ''));
    } else {
      const name = code >= 65 ? this.#match(NAME) : undefined;
      if (name === undefined) return false;
      this.#push('symbol', name);
    }
    return true;
  }

  #operator(brackets: string[]): boolean {
    const operator = this.#match(OPERATOR);
    if (operator === undefined) return false;
    const closing = CLOSING[operator];
    if (closing) brackets.push(closing);
    else if (')]}'.includes(operator)) {
      const expected = brackets.pop();
      if (expected !== operator) {
        fail(`unexpected \`${operator}\`${expected ? `, expected \`${expected}\`` : ''}`, this.#lineno);
      }
    }
    this.#push('operator', operator);
    return true;
  }
}

export function tokenize(source: string): Token[] {
  const text = source.includes('\r') ? source.replace(/\r\n?/g, '\n') : source;
  return new Lexer(text.endsWith('\n') ? text.slice(0, -1) : text).tokens;
}

export function hasJinja(text: string): boolean {
  return /\{[{%#]/.test(text);
}
