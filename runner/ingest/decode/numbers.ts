import { kindOf } from '../columns/column.ts';
import { lit } from './sql.ts';

/** The decimal separator of numbers that may also have their thousands grouped. */
export type NumberStyle = 'point' | 'comma';

/** Spaces of every width, and apostrophes. */
export const GAP = "[ \\x{a0}\\x{202f}\\x{2009}'\\x{2019}]";
export const SIGN = '[-+\\x{2212}]?';

/** The digits before the decimal separator, in groups of three, or of two as in India. */
export function grouped(separator: string): string {
  return `[1-9]\\d{0,2}(?:${separator}\\d{2,3})*${separator}\\d{3}`;
}

/** Rewrites a number in the given style the way SQL writes it. Anything else becomes NULL. */
export function plainNumberSql(text: string, style: NumberStyle): string {
  const [decimal, thousands] = style === 'point' ? ['\\.', ','] : [',', '\\.'];
  const whole = `(?:\\d*|${grouped(thousands)}|${grouped(GAP)})`;
  const pattern = `\\s*${SIGN}${whole}(?:${decimal}\\d*)?(?:[eE][-+]?\\d+)?\\s*`;
  const digits = `regexp_replace(${text}, ${lit(`${GAP}|${thousands}`)}, '', 'g')`;
  const common =
    style === 'comma' ? `when regexp_full_match(${text}, '-?\\d+(,\\d+)?') then replace(${text}, ',', '.')` : '';
  return `case ${common}
    when regexp_full_match(${text}, ${lit(pattern)}) then replace(replace(${digits}, ',', '.'), '\u2212', '-') end`;
}

/**
 * A number, or NULL where DuckDB's own cast would change it: it rounds 1.5 to an integer, and takes 1_000 and 0x10.
 * A type that was only inferred (`isStrict`) must not cost a code its leading zeros or a long id its last digits.
 */
export function numberSql(text: string, type: string, isStrict: boolean): string {
  const cast = `try_cast(${text} as ${type})`;
  if (kindOf(type) === 'integer') {
    const whole = isStrict ? '\\s*-?(0|[1-9]\\d*)\\s*' : '\\s*[-+]?\\d+(\\.0*)?\\s*';
    const double = `try_cast(${text} as double)`;
    const isWholeExponent = `regexp_full_match(${text}, '\\s*[-+]?[\\d.]+[eE]\\+?\\d+\\s*') and ${double} = trunc(${double})`;
    return `case when regexp_full_match(${text}, '${whole}') ${isStrict ? '' : `or (${isWholeExponent})`} then ${cast} end`;
  }
  const isCode = `case when ${text} between '00' and '0:' or strlen(${text}) > 15
    then regexp_matches(${text}, '^0\\d|^-?\\d{16,}$') else false end`;
  return `case when contains(${text}, '_') ${isStrict ? `or ${isCode}` : ''} then null else ${cast} end`;
}
