import { fail } from '../fault.ts';
import { pad } from './format.ts';
import { members, orElse, text, wholeNumber } from './functions.ts';
import { Dict, iterate, truthy, tuple, type Value, wrongType } from './values.ts';

export function strip(self: string, characters: Value, sides: 'start' | 'end' | 'both'): string {
  if (characters === null)
    return sides === 'both' ? self.trim() : sides === 'start' ? self.trimStart() : self.trimEnd();
  const unwanted = new Set(text(characters));
  const letters = [...self];
  let [from, to] = [0, letters.length];
  while (sides !== 'end' && from < to && unwanted.has(letters[from] as string)) from++;
  while (sides !== 'start' && from < to && unwanted.has(letters[to - 1] as string)) to--;
  return letters.slice(from, to).join('');
}

export function replace(self: string, old: string, replacement: string, count: number): string {
  const parts = old === '' ? ['', ...self, ''] : self.split(old);
  if (count < 0 || count >= parts.length - 1) return parts.join(replacement);
  return parts.slice(0, count + 1).join(replacement) + old + parts.slice(count + 1).join(old);
}

function split(self: string, separator: Value, most: number): string[] {
  if (separator !== null) {
    const parts = self.split(text(separator) || fail('the separator must not be empty'));
    return most < 0 || parts.length <= most
      ? parts
      : [...parts.slice(0, most), parts.slice(most).join(text(separator))];
  }
  const words = [...self.matchAll(/\S+/g)];
  const rest = words[most];
  return rest ? [...words.slice(0, most).map(([word]) => word), self.slice(rest.index)] : words.map(([word]) => word);
}

export function splitLines(self: string, keepsEnds = false): string[] {
  const lines = self.match(/[^\n\r\v\f]*(?:\r\n|[\n\r\v\f])|[^\n\r\v\f]+/g) ?? [];
  return keepsEnds ? [...lines] : lines.map((line) => line.replace(/[\n\r\v\f]+$/, ''));
}

export function capitalize(self: string): string {
  const [first = ''] = self;
  return first.toUpperCase() + self.slice(first.length).toLowerCase();
}

export function center(self: string, width: number, fill = ' '): string {
  const room = Math.max(0, width - [...self].length);
  const before = Math.floor(room / 2) + (room & width & 1);
  return fill.repeat(before) + self + fill.repeat(room - before);
}

const reversed = (self: string): string => [...self].reverse().join('');
const title = (self: string): string => self.replace(/\p{Cased}+/gu, capitalize);
const bound = (value: Value): number | undefined => (value === null ? undefined : wholeNumber(value));
const within = (self: string, start: Value = null, end: Value = null): string =>
  start === null && end === null ? self : [...self].slice(bound(start), bound(end)).join('');
const choices = (value: Value): string[] => (Array.isArray(value) ? value : [value]).map(text);
const found = (index: number): number => (index < 0 ? fail('the substring was not found') : index);

function find(self: string, isLast: boolean, part: Value, start: Value = null, end: Value = null): number {
  const searched = within(self, start, end);
  const index = isLast ? searched.lastIndexOf(text(part)) : searched.indexOf(text(part));
  return index < 0 ? -1 : [...within(self, 0, start ?? 0), ...searched.slice(0, index)].length;
}

function partition(self: string, separator: string, isLast: boolean): Value {
  if (separator === '') fail('the separator must not be empty');
  const index = isLast ? self.lastIndexOf(separator) : self.indexOf(separator);
  if (index < 0) return tuple(isLast ? ['', '', self] : [self, '', '']);
  return tuple([self.slice(0, index), separator, self.slice(index + separator.length)]);
}

const codeOf = (letter: Value): Value => (typeof letter === 'string' ? (letter.codePointAt(0) ?? null) : letter);

function translation(from: Value, to: string, dropped: string): Dict {
  if (from instanceof Dict) return new Dict(Array.from(from.entries(), ([letter, other]) => [codeOf(letter), other]));
  const [letters, others] = [[...text(from)], [...to]];
  if (letters.length !== others.length) fail('the first two texts of `maketrans` must be equally long');
  return new Dict([...letters, ...dropped].map((letter, index) => [codeOf(letter), codeOf(others[index] ?? null)]));
}

function translate(self: string, table: Dict): string {
  return self.replace(/./gsu, (letter) => {
    const other = orElse(table.get(codeOf(letter)), letter);
    return typeof other === 'number' ? String.fromCodePoint(other) : text(other ?? '');
  });
}

export const isLower = (self: string): boolean => self === self.toLowerCase() && self !== self.toUpperCase();
export const isUpper = (self: string): boolean => self === self.toUpperCase() && self !== self.toLowerCase();

export const STRING_METHODS = members<string>({
  lower: (self) => self.toLowerCase(),
  upper: (self) => self.toUpperCase(),
  casefold: (self) => self.toUpperCase().toLowerCase(),
  swapcase: (self) =>
    [...self].map((letter) => (isLower(letter) ? letter.toUpperCase() : letter.toLowerCase())).join(''),
  capitalize,
  title,
  'strip chars?': (self, characters = null) => strip(self, characters, 'both'),
  'lstrip chars?': (self, characters = null) => strip(self, characters, 'start'),
  'rstrip chars?': (self, characters = null) => strip(self, characters, 'end'),
  'removeprefix prefix': (self, prefix) => (self.startsWith(text(prefix)) ? self.slice(text(prefix).length) : self),
  'removesuffix suffix': (self, suffix) =>
    self.endsWith(text(suffix)) ? self.slice(0, self.length - text(suffix).length) : self,
  'replace old new count?': (self, old, replacement, count = -1) =>
    replace(self, text(old), text(replacement), wholeNumber(count)),
  'split sep? maxsplit?': (self, separator = null, most = -1) => split(self, separator, wholeNumber(most)),
  'rsplit sep? maxsplit?': (self, separator = null, most = -1) =>
    split(reversed(self), separator === null ? null : reversed(text(separator)), wholeNumber(most))
      .map(reversed)
      .reverse(),
  'splitlines keepends?': (self, keepsEnds) => splitLines(self, truthy(keepsEnds)),
  'partition sep': (self, separator) => partition(self, text(separator), false),
  'rpartition sep': (self, separator) => partition(self, text(separator), true),
  'join iterable': (self, items) => iterate(items).map(text).join(self),
  'startswith prefix start? end?': (self, prefix, start, end) =>
    choices(prefix).some((one) => within(self, start, end).startsWith(one)),
  'endswith suffix start? end?': (self, suffix, start, end) =>
    choices(suffix).some((one) => within(self, start, end).endsWith(one)),
  'find sub start? end?': (self, part, start, end) => find(self, false, part, start, end),
  'rfind sub start? end?': (self, part, start, end) => find(self, true, part, start, end),
  'index sub start? end?': (self, part, start, end) => found(find(self, false, part, start, end)),
  'rindex sub start? end?': (self, part, start, end) => found(find(self, true, part, start, end)),
  'count sub start? end?': (self, part, start, end) =>
    part === '' ? [...within(self, start, end)].length + 1 : within(self, start, end).split(text(part)).length - 1,
  'ljust width fillchar?': (self, width, fill = ' ') => pad(self, wholeNumber(width), '<', text(fill)),
  'rjust width fillchar?': (self, width, fill = ' ') => pad(self, wholeNumber(width), '>', text(fill)),
  'center width fillchar?': (self, width, fill = ' ') => center(self, wholeNumber(width), text(fill)),
  'zfill width': (self, width) => {
    const sign = /^[-+]?/.exec(self)?.[0] ?? '';
    return sign + pad(self.slice(sign.length), wholeNumber(width) - sign.length, '>', '0');
  },
  'maketrans x y? z?': (_, from, to = '', dropped = '') => translation(from, text(to), text(dropped)),
  'translate table': (self, table) => translate(self, table instanceof Dict ? table : wrongType(table, 'a dict')),
  islower: isLower,
  isupper: isUpper,
  istitle: (self) => self === title(self) && self !== self.toLowerCase(),
  isdigit: (self) => /^\p{Nd}+$/u.test(self),
  isdecimal: (self) => /^\p{Nd}+$/u.test(self),
  isnumeric: (self) => /^\p{N}+$/u.test(self),
  isalpha: (self) => /^\p{L}+$/u.test(self),
  isalnum: (self) => /^[\p{L}\p{N}]+$/u.test(self),
  isspace: (self) => /^\s+$/.test(self),
  isascii: (self) => /^\p{ASCII}*$/u.test(self),
  isidentifier: (self) => /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(self),
});
