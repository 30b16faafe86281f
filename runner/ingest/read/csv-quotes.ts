export interface Punctuation {
  readonly delimiter: string;
  /** Empty when nothing is quoted. */
  readonly quote: string;
}

/** A quote that is still open after this much text is a stray one, and spoils only its own line. */
const MOST_QUOTED = 4 * 2 ** 20;

function opensField(text: string, at: number, delimiter: string): boolean {
  let before = at;
  while (text[before - 1] === ' ' && delimiter !== ' ') before--;
  return before === 0 || text[before - 1] === '\n' || text.endsWith(delimiter, before);
}

function closesField(text: string, at: number, delimiter: string): boolean {
  let after = at + 1;
  while (text[after] === ' ' && delimiter !== ' ') after++;
  return after === text.length || text[after] === '\n' || text.startsWith(delimiter, after);
}

function closingQuote(text: string, open: number, quote: string): number {
  let at = text.indexOf(quote, open + 1);
  while (at >= 0 && text[at + 1] === quote) at = text.indexOf(quote, at + 2);
  return at;
}

export interface QuotedLines {
  /** The start and end of each record that runs over several lines. */
  readonly records: readonly (readonly [number, number])[];
  /** The start of a last record whose quote more text might close. */
  readonly openAt: number | undefined;
}

/** Finds the records with a line end inside quotes. With `isFinal`, what follows an open quote is searched too. */
export function findQuotedLines(text: string, { delimiter, quote }: Punctuation, isFinal: boolean): QuotedLines {
  const records: [number, number][] = [];
  let openAt: number | undefined;
  let lineEnd = -1;
  const endOfLine = (from: number): number => (text.indexOf('\n', from) + 1 || text.length + 1) - 1;
  for (let open = quote ? text.indexOf(quote) : -1; open >= 0; open = text.indexOf(quote, open + 1)) {
    if (!opensField(text, open, delimiter)) continue;
    if (open > lineEnd) lineEnd = endOfLine(open);
    const close = closingQuote(text, open, quote);
    if (close >= 0 && close < lineEnd) {
      open = close;
      continue;
    }
    const continued = records.at(-1)?.[1] === lineEnd ? records.at(-1) : undefined;
    const start = continued?.[0] ?? text.lastIndexOf('\n', open) + 1;
    if (close < 0 && text.length - open <= MOST_QUOTED) {
      openAt ??= start;
      if (isFinal) continue;
      if (continued) records.pop();
      break;
    }
    if (close < 0 || close - open > MOST_QUOTED || !closesField(text, close, delimiter)) {
      open = lineEnd;
      continue;
    }
    lineEnd = endOfLine(close);
    if (continued) continued[1] = lineEnd;
    else records.push([start, lineEnd]);
    open = close;
  }
  return { records, openAt };
}

/** The cells of the record at `start`, and where the next begins. It serves for the first lines of a file only. */
export function readRecord(text: string, start: number, { delimiter, quote }: Punctuation): [string[], number] {
  const cells: string[] = [];
  for (let at = start; ; ) {
    let open = at;
    while (text[open] === ' ' && delimiter !== ' ') open++;
    const close = quote && text[open] === quote ? closingQuote(text, open, quote) : -1;
    const isQuoted = close >= 0 && closesField(text, close, delimiter);
    let end = isQuoted ? close : at;
    while (end < text.length && text[end] !== '\n' && !text.startsWith(delimiter, end)) end++;
    cells.push(isQuoted ? text.slice(open + 1, close).replaceAll(quote + quote, quote) : text.slice(at, end));
    if (!text.startsWith(delimiter, end)) return [cells, end + 1];
    at = end + delimiter.length;
  }
}
