import { isAscii, isUtf8 } from 'node:buffer';
import { type Chunks, peek } from './bytes.ts';
import { FileProblem } from './problem.ts';

const MARKS: readonly (readonly [string, string])[] = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['efbbbf', 'UTF-8'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];

const ASK = 'Name it, as in `encoding: windows-1251`, or save the file as UTF-8.';

/** Without a mark, UTF-16 shows in the zero half of each digit, comma and Latin letter. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.subarray(0, 64).includes(0)) return undefined;
  const sample = head.subarray(0, 2048);
  const zeros = [0, 1].map((side) => sample.filter((byte, index) => byte === 0 && index % 2 === side).length);
  const [even = 0, odd = 0] = zeros;
  if (Math.max(even, odd) < sample.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 4) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

/** Chooses between UTF-8, perhaps with a damaged line, and the code page of Western Windows. */
function eightBitEncoding(bytes: Buffer, isWhole: boolean): string {
  if (isUtf8(bytes)) return 'UTF-8';
  const text = bytes.toString('latin1');
  // The last character may be cut short, by the end of this piece or by a writer that has not finished.
  const cut = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/.exec(text.slice(-3))?.[0] ?? '';
  const runs = text.slice(0, text.length - cut.length).match(/[\x80-\xff]+/g) ?? [];
  const invalid = runs.filter((run) => !isUtf8(Buffer.from(run, 'latin1')));
  if (runs.length === 0) return isWhole && cut.length === 1 && cut >= '\xe4' ? 'Windows-1252' : 'UTF-8';
  if (invalid.length <= runs.length / 2) return 'UTF-8';
  // Western words have an accent here and there. Whole words of such bytes are another script.
  const isOtherScript = invalid.filter((run) => run.length >= 4).length > invalid.length / 4;
  // Polish and Slovak letters stand where Windows-1252 has signs, which do not occur inside words.
  const isCentral = /[\x9f\xa3\xa5\xaf\xbc\xbe][a-z\xe0-\xff]{2}|[a-ln-z\xe0-\xff][\xb3\xb9\xbf][a-z\xe0-\xff]/.test(
    text,
  );
  if (isOtherScript || isCentral || invalid.some((run) => /[\x81\x8d\x8f\x90\x9d]/.test(run))) {
    throw new FileProblem('the text is neither UTF-8 nor Windows-1252, and nothing in it names its encoding', ASK);
  }
  return 'Windows-1252';
}

async function* transcode(chunks: Chunks, encoding: string): Chunks {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new FileProblem(`\`encoding: ${encoding}\` is not known`, 'Use a name such as utf-8 or windows-1250.');
  }
  const decoder = iconv.getDecoder(encoding, { stripBOM: false });
  for await (const chunk of chunks) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

async function* withoutMark(chunks: Chunks, length: number): Chunks {
  let skip = length;
  for await (const chunk of chunks) {
    yield chunk.subarray(skip);
    skip = 0;
  }
}

/** Text in any encoding as UTF-8, with no byte-order mark. Damaged UTF-8 passes through, to be rejected by line. */
export async function* asUtf8(chunks: Chunks, declared: string | undefined, guess: (text: string) => void): Chunks {
  const { head, all } = await peek(chunks, (head) => head.length >= 4);
  const start = head.toString('hex', 0, 4);
  const [mark = '', marked] = MARKS.find(([mark]) => start.startsWith(mark)) ?? [];
  const known = marked ?? declared ?? unmarkedUtf16(head);
  const body = mark ? withoutMark(all, mark.length / 2) : all;
  if (known !== undefined) {
    if (declared === undefined && !marked) guess(`encoding: ${known}`);
    return yield* /^utf-?8(-sig)?$/i.test(known) ? body : transcode(body, known);
  }
  // Until the first byte over 127, every candidate reads alike.
  const iterator = body[Symbol.asyncIterator]();
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    const chunk = next.value;
    if (isAscii(chunk)) {
      yield chunk;
      continue;
    }
    const rest = async function* (): Chunks {
      yield chunk;
      yield* { [Symbol.asyncIterator]: () => iterator };
    };
    const ahead = await peek(rest(), (head) => head.length > chunk.length);
    const encoding = eightBitEncoding(ahead.head, ahead.isWhole);
    if (encoding === 'UTF-8') return yield* ahead.all;
    guess(`encoding: ${encoding}`);
    return yield* transcode(ahead.all, encoding);
  }
}
