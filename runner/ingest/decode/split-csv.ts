import type { CsvLayout, Field, SplitRecords } from './layout.ts';
import { isAmong, lit, regexCharacter } from './sql.ts';

/** The cells of `text`, or NULL if its quotes do not pair. The common cases need no capturing, which is slow. */
function cellsSql({ delimiter, quote }: CsvLayout): string {
  const split = (text: string): string => `string_split(${text}, ${lit(delimiter)})`;
  if (!quote) return split('text');
  const [d, q] = [regexCharacter(delimiter), regexCharacter(quote)];
  const space = delimiter === ' ' ? '' : ' *';
  const simple = `(?:${q}[^${q}${d}]*${q}|[^${q}${d}]*)`;
  const quoted = `${space}${q}(?:[^${q}]|${q}${q})*${q}${space}`;
  const any = `(?:${quoted}|${space}(?:[^${q}${d} ][^${d}]*)?)`;
  const all = (cell: string): string => `regexp_full_match(text, ${lit(`${cell}(?:${d}${cell})*`)})`;
  const unquoted = `case when starts_with(ltrim(cell, ' '), ${lit(quote)})
    then replace(trim(cell, ' ')[2:-2], ${lit(quote + quote)}, ${lit(quote)}) else cell end`;
  return `case when not contains(text, ${lit(quote)}) then ${split('text')}
    when ${all(simple)} then ${split(`replace(text, ${lit(quote)}, '')`)}
    when ${all(any)} then list_transform(
      regexp_extract_all(text || ${lit(delimiter)}, ${lit(`(${quoted}|[^${d}]*)${d}`)}, 1), lambda cell: ${unquoted})
    end`;
}

/** Lines of nothing but spaces, filler bytes and `punctuation`. The first character rules out nearly all. */
export function isBlankSql(punctuation: readonly string[]): string {
  const characters = ['\0', '\t', '\x1a', ' ', '\u00a0', '\ufeff', ...punctuation.filter(Boolean)];
  return `case when ${isAmong(
    'ascii(text)',
    characters.map((character) => character.charCodeAt(0)),
  )}
    then regexp_full_match(text, ${lit(`[${characters.map(regexCharacter).join('')}]*`)}) else false end`;
}

function isNamesSql({ fields, delimiter }: CsvLayout): string {
  const gap = '[\\s_"\\x{feff}]*';
  const names = fields.map((name) => gap + [...name.replace(/[\s_]/g, '')].map(regexCharacter).join(gap) + gap);
  return `regexp_full_match(text, ${lit(`(?i)${names.join(regexCharacter(delimiter))}`)})`;
}

export function splitCsv(recordsSql: string, layout: CsvLayout): SplitRecords {
  const { fields: names, mostFields, header, comment } = layout;
  const count = names.length;
  const isComment = comment === undefined ? 'false' : `starts_with(text, ${lit(comment)})`;
  const isSkipped = [
    isBlankSql([layout.delimiter, layout.quote]),
    ...(header === undefined ? [] : [`text in (${lit(header)}, ${lit(`\ufeff${header}`)})`]),
    ...(layout.skipsNames ? [isNamesSql(layout)] : []),
    ...(layout.isCommentCertain ? [isComment] : []),
  ];
  const hasEmptyEnd = `len(cells) > ${count} ${layout.isSheet ? '' : `and len(cells) <= ${mostFields}`}
    and trim(array_to_string(cells[${count + 1}:], '')) = ''`;
  const reason = `case when problem is not null then problem
    when len(cells) = ${count} then null
    when cells is null then 'a quote is not closed, or text follows it'
    when ${hasEmptyEnd} then null
    else len(cells) || if(len(cells) = 1, ' field', ' fields') || ' where ${count} ${count === 1 ? 'is' : 'are'} expected' end`;
  const values = names.map((_, index) => {
    const cell = `cells[${index + 1}]`;
    return `${layout.isPadded ? `trim(${cell})` : cell} as f${index}`;
  });
  const fields = names.map((name, index): Field => {
    const text = `nullif(f${index}, '')`;
    return { name, text, json: `to_json(${text})` };
  });
  const sql = `select *, ${reason} as reason, ${values.join(', ')}
    from (select *, ${cellsSql(layout)} as cells from (${recordsSql}) where problem is not null or not (${isSkipped.join(' or ')}))`;
  const isGuessedComment = comment !== undefined && !layout.isCommentCertain;
  return { sql: isGuessedComment ? `from (${sql}) where not (${isComment} and reason is not null)` : sql, fields };
}
