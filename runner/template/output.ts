import { countNewlines } from './fault.ts';
import { str } from './python/repr.ts';
import type { Value } from './python/values.ts';

/** A template's text, and which line of the template gave each piece of it. */
export class Output {
  text = '';
  /** For each piece: where it starts in the text, its line, and 1 if its newlines are the template's own. */
  readonly #pieces: number[] = [];
  #lastValue: Value | undefined;

  addText(text: string, lineno: number): void {
    this.#pieces.push(this.text.length, lineno, 1);
    this.text += text;
  }

  addValue(value: Value, lineno: number): void {
    this.#pieces.push(this.text.length, lineno, 0);
    this.text += str(value);
    this.#lastValue = value;
  }

  /** The value itself when the template is one `{{ }}` and nothing else; otherwise the text. */
  get native(): Value {
    return this.#pieces.length === 3 && this.#lastValue !== undefined ? this.#lastValue : this.text;
  }

  /** The template's line, from 0, that gave the first word of a line of the text, counted from 1. */
  linenoOf(line: number): number {
    const { text } = this;
    let offset = 0;
    for (let passed = 1; passed < line && text.includes('\n', offset); passed++)
      offset = text.indexOf('\n', offset) + 1;
    while (text[offset] === ' ' || text[offset] === '\t') offset++;
    let index = this.#pieces.length - 3;
    while (index > 0 && (this.#pieces[index] ?? 0) > offset) index -= 3;
    const [start = 0, lineno = 0, isText] = this.#pieces.slice(index, index + 3);
    return isText ? lineno + countNewlines(text, start, offset) : lineno;
  }
}
