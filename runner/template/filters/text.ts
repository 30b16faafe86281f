import { fail } from '../fault.ts';
import { pairsOf } from '../python/collection-methods.ts';
import { percentFormat } from '../python/format.ts';
import { builtins, text, wholeNumber } from '../python/functions.ts';
import { dumpJson } from '../python/json.ts';
import { repr, str } from '../python/repr.ts';
import { capitalize, center, replace, splitLines, strip } from '../python/string-methods.ts';
import { type Callable, Dict, iterate, sizeOf, truthy, tuple, type Value } from '../python/values.ts';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&#34;',
  "'": '&#39;',
};

const escapeHtml = (value: Value): string => str(value).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '');
const margin = (width: Value): string =>
  typeof width === 'string' ? width : ' '.repeat(Math.max(0, wholeNumber(width)));
const percentEncoded = (value: Value): string =>
  encodeURIComponent(str(value)).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

function indent(value: Value, width: Value = 4, first: Value = false, blank: Value = false): string {
  const prefix = margin(width);
  const lines = splitLines(`${text(value)}\n`);
  return lines
    .map((line, index) => ((index === 0 ? truthy(first) : line !== '' || truthy(blank)) ? prefix + line : line))
    .join('\n');
}

function truncate(
  value: Value,
  length: Value = 255,
  killWords: Value = false,
  end: Value = '...',
  leeway: Value = null,
): Value {
  const room = wholeNumber(length) - sizeOf(end);
  if (room < 0) fail('the length of `truncate` must leave room for its ending');
  if (sizeOf(value) <= wholeNumber(length) + wholeNumber(leeway ?? 5)) return value;
  const kept = [...text(value)].slice(0, room).join('');
  return (truthy(killWords) || !kept.includes(' ') ? kept : kept.slice(0, kept.lastIndexOf(' '))) + text(end);
}

function wrapLine(line: string, width: number, breaksWords: boolean): string[] {
  const chunks = (line.match(/\s+|\S*?[a-z]{2}-(?=[a-z]{2})|\S+/gi) ?? []).reverse();
  const lines: string[] = [];
  while (chunks.length > 0) {
    if (lines.length > 0 && chunks.at(-1)?.trim() === '') chunks.pop();
    let current = '';
    while (chunks.length > 0 && current.length + (chunks.at(-1) ?? '').length <= width) current += chunks.pop();
    const next = chunks.at(-1) ?? '';
    if (next.length > width && (breaksWords || current === '')) {
      const room = breaksWords ? width - current.length : next.length;
      current += next.slice(0, room);
      chunks.splice(-1, 1, ...(room < next.length ? [next.slice(room)] : []));
    }
    if (current.trimEnd() !== '') lines.push(current.trimEnd());
  }
  return lines;
}

export const TEXT_FILTERS: Readonly<Record<string, Callable>> = {
  ...builtins({
    'string value': str,
    'safe value': str,
    'pprint value': repr,
    'lower s': (value) => str(value).toLowerCase(),
    'upper s': (value) => str(value).toUpperCase(),
    'capitalize s': (value) => capitalize(str(value)),
    'title s': (value) => str(value).replace(/[^-\s({[<]+/g, capitalize),
    'trim value chars?': (value, characters = null) => strip(str(value), characters, 'both'),
    'center value width?': (value, width = 80) => center(str(value), wholeNumber(width)),
    'replace s old new count?': (value, old, replacement, count = null) =>
      replace(str(value), str(old), str(replacement), wholeNumber(count ?? -1)),
    'indent s width? first? blank?': indent,
    'truncate s length? killwords? end? leeway?': truncate,
    'wordcount s': (value) => str(value).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0,
    'wordwrap s width? break_long_words? wrapstring?': (value, width = 79, breaksWords = true, separator = null) => {
      if (wholeNumber(width) < 1) fail('the width of `wordwrap` must be positive');
      const newline = text(separator ?? '\n');
      return splitLines(text(value))
        .map((line) => wrapLine(line, wholeNumber(width), truthy(breaksWords)).join(newline))
        .join(newline);
    },
    'escape s': escapeHtml,
    'e s': escapeHtml,
    'forceescape s': escapeHtml,
    'striptags value': (value) =>
      str(value)
        .replace(/<!--.*?-->|<[^>]*>/gs, '')
        .trim()
        .replace(/\s+/g, ' '),
    'urlencode value': (value) => {
      if (!(value instanceof Dict || Array.isArray(value))) return percentEncoded(value).replaceAll('%2F', '/');
      const pairs = value instanceof Dict ? pairsOf(value) : value;
      return pairs.map((pair) => iterate(pair).map(percentEncoded).join('=').replaceAll('%20', '+')).join('&');
    },
    'tojson value indent?': (value, width = null) =>
      dumpJson(value, true, width === null ? undefined : margin(width)).replace(
        /[<>&']/g,
        (mark) => `\\u00${mark.charCodeAt(0).toString(16)}`,
      ),
  }),
  format: ([template = null, ...values], named) =>
    percentFormat(str(template), named ? new Dict(named) : tuple(values)),
};
