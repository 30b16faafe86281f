/** A mistake in a template. The session that runs the template adds the file, the line and the macro chain. */
export class TemplateFault extends Error {
  /** Lines below the start of the text. Only syntax errors know it themselves. */
  readonly lineno: number | undefined;

  constructor(message: string, lineno?: number) {
    super(message);
    this.lineno = lineno;
  }
}

export function fail(message: string, lineno?: number): never {
  throw new TemplateFault(message, lineno);
}

export function countNewlines(text: string, from = 0, to = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n', from); at >= 0 && at < to; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
