import { fail } from '../../template/fault.ts';

export const FLAGS = { I: 2, M: 8, S: 16, U: 32, X: 64, A: 256 } as const;

const PIECE =
  /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?#[^)]*\)|\(\?P=\w+\)|\(\?P?<\w+>|\{\d*,\d*\}|\{\d+\}|./gsu;
const WORD = String.raw`\p{L}\p{N}_`;
const BOUNDARY = `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`;
const UNICODE: Readonly<Record<string, string>> = {
  '\\w': `[${WORD}]`,
  '\\W': `[^${WORD}]`,
  '\\d': '\\p{Nd}',
  '\\D': '\\P{Nd}',
  '\\b': BOUNDARY,
  '\\B': `(?!${BOUNDARY})`,
};
const ANCHORS: Readonly<Record<string, string>> = { '\\A': '(?<![^])', '\\Z': '(?![^])' };

/** JavaScript refuses most escaped punctuation in Unicode mode. */
function escaped(piece: string): string {
  return /^\\[A-Za-z\d]/.test(piece) ? piece : `\\u{${piece.codePointAt(1)?.toString(16)}}`;
}

function characterClass(piece: string, isAscii: boolean): string {
  const [, opening, inner = ''] = /^(\[\^?)(.*)\]$/s.exec(piece) ?? [];
  const members = inner.replace(/\\.|\]/gsu, (each) =>
    each === ']' ? '\\]' : each === '\\w' && !isAscii ? WORD : escaped(each),
  );
  return `${opening}${members}]`;
}

export interface Translated {
  readonly source: string;
  readonly flags: string;
  /** The number of each named group. */
  readonly groups: ReadonlyMap<string, number>;
}

/** A Python regular expression as a JavaScript one. */
export function translate(pattern: string, given: number): Translated {
  const inline = /^(?:\(\?[aimsux]+\))*/.exec(pattern)?.[0] ?? '';
  const has = (flag: keyof typeof FLAGS): boolean => (given & FLAGS[flag]) !== 0 || inline.includes(flag.toLowerCase());
  const pieces = pattern.slice(inline.length).match(PIECE) ?? [];
  const groups = new Map<string, number>();
  let count = 0;
  let isComment = false;
  const parts = pieces.map((piece, index) => {
    if (has('X') && (isComment || piece === '#' || /^\s$/.test(piece))) {
      isComment = (isComment || piece === '#') && piece !== '\n';
      return '';
    }
    const name = /^\(\?P?<(\w+)>/.exec(piece)?.[1];
    if (name !== undefined || (piece === '(' && pieces[index + 1] !== '?')) {
      count++;
      if (name !== undefined) groups.set(name, count);
      return '(';
    }
    if (piece.startsWith('(?P=')) return `(?:\\${groups.get(piece.slice(4, -1)) ?? fail(`${piece} names no group`)})`;
    if (piece.startsWith('(?#')) return '';
    if (piece.length > 1 && piece.startsWith('\\'))
      return ANCHORS[piece] ?? (has('A') ? undefined : UNICODE[piece]) ?? escaped(piece);
    if (piece.length > 1 && piece.startsWith('[')) return characterClass(piece, has('A'));
    if (piece === '.') return has('S') ? '[^]' : '[^\\n]';
    if (piece === '^') return has('M') ? '(?<![^\\n])' : '^';
    if (piece === '$') return has('M') ? '(?![^\\n])' : '(?=\\n?$)';
    return '{}]'.includes(piece) ? `\\${piece}` : piece.replace(/^\{,/, '{0,');
  });
  return { source: parts.join(''), flags: has('I') ? 'dui' : 'du', groups };
}
