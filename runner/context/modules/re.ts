import { fail } from '../../template/fault.ts';
import { bind, builtins, Module, members, text, wholeNumber } from '../../template/python/functions.ts';
import { repr } from '../../template/python/repr.ts';
import { type Callable, Dict, Generator, PyObject, tuple, type Value } from '../../template/python/values.ts';
import type { Session } from '../../template/session.ts';
import { FLAGS, type Translated, translate } from './regex-syntax.ts';

class Match extends PyObject {
  readonly typeName = 'Match';
  readonly found: RegExpMatchArray;
  readonly names: Translated['groups'];

  constructor(found: RegExpMatchArray, names: Translated['groups']) {
    super();
    this.found = found;
    this.names = names;
  }

  #numberOf(group: Value): number {
    const number = typeof group === 'string' ? this.names.get(group) : wholeNumber(group);
    return number !== undefined && number >= 0 && number < this.found.length
      ? number
      : fail(`the pattern has no group ${repr(group)}`);
  }

  group(group: Value): string | null {
    return this.found[this.#numberOf(group)] ?? null;
  }

  /** In characters, which is how Python counts. */
  span(group: Value): number[] {
    const units = this.found.indices?.[this.#numberOf(group)];
    return units?.map((offset) => [...(this.found.input ?? '').slice(0, offset)].length) ?? [-1, -1];
  }

  expand(template: string): string {
    return template.replace(/\\(?:g<(\w+)>|([1-9]\d?)|(.))/gs, (whole, name?: string, number?: string, other = '') => {
      const group = name ?? number;
      if (group !== undefined) return this.group(/^\d+$/.test(group) ? Number(group) : group) ?? '';
      return ESCAPES[other] ?? (/[a-z]/i.test(other) ? fail(`\`${whole}\` has no meaning in a replacement`) : whole);
    });
  }

  override item(key: Value): Value | undefined {
    return typeof key === 'string' && !this.names.has(key) ? undefined : this.group(key);
  }

  override attribute(name: string): Value | undefined {
    return MATCH_MEMBERS.get(name)?.(this);
  }

  override repr(): string {
    return `<re.Match object; span=${repr(tuple(this.span(0)))}, match=${repr(this.group(0))}>`;
  }
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', '\\': '\\' };

const MATCH_MEMBERS = members<Match>(
  {
    'groups default?': (self, fallback = null) => tuple(self.found.slice(1).map((part) => part ?? fallback)),
    'groupdict default?': (self, fallback = null) =>
      new Dict([...self.names.keys()].map((name) => [name, self.group(name) ?? fallback])),
    'span group?': (self, group = 0) => tuple(self.span(group)),
    'start group?': (self, group = 0) => self.span(group)[0] ?? -1,
    'end group?': (self, group = 0) => self.span(group)[1] ?? -1,
    'expand template': (self, template) => self.expand(text(template)),
  },
  {
    group: (self) => (groups) =>
      groups.length > 1 ? tuple(groups.map((group) => self.group(group))) : self.group(groups[0] ?? 0),
    string: (self) => self.found.input ?? '',
  },
);

class Pattern extends PyObject {
  readonly typeName = 'Pattern';
  readonly #pattern: string;
  readonly #translated: Translated;

  constructor(pattern: string, flags: number) {
    super();
    this.#pattern = pattern;
    this.#translated = translate(pattern, flags);
    try {
      this.#regex('');
    } catch (error) {
      fail(
        `${repr(pattern)} is not a supported regular expression: ${String(error).split(': ').at(-1)?.toLowerCase()}`,
      );
    }
  }

  #regex(mode: string, ending = ''): RegExp {
    const { source, flags } = this.#translated;
    return new RegExp(ending ? `(?:${source})${ending}` : source, flags + mode);
  }

  first(subject: Value, mode: string, ending?: string): Value {
    const found = this.#regex(mode, ending).exec(text(subject));
    return found && new Match(found, this.#translated.groups);
  }

  all(subject: Value, most: Value = 0): Match[] {
    const found = [...text(subject).matchAll(this.#regex('g'))].slice(0, wholeNumber(most) || undefined);
    return found.map((each) => new Match(each, this.#translated.groups));
  }

  override attribute(name: string): Value | undefined {
    if (name === 'pattern') return this.#pattern;
    const operation = OPERATIONS.get(name);
    return (
      operation &&
      ((args, named, session) => operation.run(this, bind(name, operation.parameters, args, named), session))
    );
  }

  override repr(): string {
    return `re.compile(${repr(this.#pattern)})`;
  }
}

/** The text between the matches, with what `between` gives for each match. */
function interleave(subject: string, matches: readonly Match[], between: (match: Match) => Value[]): Value[] {
  let offset = 0;
  const parts = matches.flatMap((match) => {
    const { index = 0, 0: whole } = match.found;
    const before = subject.slice(offset, index);
    offset = index + whole.length;
    return [before, ...between(match)];
  });
  return [...parts, subject.slice(offset)];
}

function substitute(
  pattern: Pattern,
  [replacement = null, subject = null, count]: Value[],
  session: Session,
): [string, number] {
  const matches = pattern.all(subject, count);
  const replace = (match: Match): string =>
    typeof replacement === 'string' ? match.expand(replacement) : text(session.call(replacement, [match]));
  return [interleave(text(subject), matches, (match) => [replace(match)]).join(''), matches.length];
}

function captured({ found }: Match): Value {
  const groups = found.slice(1).map((part) => part ?? '');
  return groups.length > 1 ? tuple(groups) : (groups[0] ?? found[0]);
}

interface Operation {
  readonly parameters: string;
  run(pattern: Pattern, args: Value[], session: Session): Value;
}

const OPERATIONS = new Map<string, Operation>(
  Object.entries({
    search: { parameters: 'string', run: (pattern, [subject = null]) => pattern.first(subject, '') },
    match: { parameters: 'string', run: (pattern, [subject = null]) => pattern.first(subject, 'y') },
    fullmatch: { parameters: 'string', run: (pattern, [subject = null]) => pattern.first(subject, 'y', '$') },
    findall: { parameters: 'string', run: (pattern, [subject = null]) => pattern.all(subject).map(captured) },
    finditer: { parameters: 'string', run: (pattern, [subject = null]) => new Generator(pattern.all(subject)) },
    sub: { parameters: 'repl string count?', run: (...args) => substitute(...args)[0] },
    subn: { parameters: 'repl string count?', run: (...args) => tuple(substitute(...args)) },
    split: {
      parameters: 'string maxsplit?',
      run: (pattern, [subject = null, most]) =>
        interleave(text(subject), pattern.all(subject, most), ({ found }) =>
          found.slice(1).map((part) => part ?? null),
        ),
    },
  } satisfies Record<string, Operation>),
);

const compile = (pattern: Value, flags: Value = 0): Pattern =>
  pattern instanceof Pattern ? pattern : new Pattern(text(pattern), wholeNumber(flags));

/** `modules.re`. */
export function reModule(): Module {
  const functions = [...OPERATIONS].map(([name, { parameters, run }]): [string, Callable] => [
    name,
    (args, named, session) => {
      const [pattern = null, ...rest] = bind(name, `pattern ${parameters} flags?`, args, named);
      return run(compile(pattern, rest[parameters.split(' ').length]), rest, session);
    },
  ]);
  const { I, M, S, U, X, A } = FLAGS;
  return new Module('re', {
    ...Object.fromEntries(functions),
    ...builtins({
      'compile pattern flags?': compile,
      'escape pattern': (pattern) => text(pattern).replace(/[()[\]{}?*+\-|^$\\.&~# \t\n\r\v\f]/g, '\\$&'),
    }),
    ...FLAGS,
    IGNORECASE: I,
    MULTILINE: M,
    DOTALL: S,
    UNICODE: U,
    VERBOSE: X,
    ASCII: A,
    NOFLAG: 0,
  });
}
