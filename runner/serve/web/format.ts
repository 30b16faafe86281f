import type { Display, Field, Value } from '../api.ts';

export const isNumeric = ({ kind }: Field): boolean => kind === 'integer' || kind === 'float' || kind === 'decimal';
export const isTemporal = ({ kind }: Field): boolean => kind === 'date' || kind === 'timestamp';

const formats = new Map<string, Intl.NumberFormat>();

function formatted(value: number | bigint, options: Intl.NumberFormatOptions): string {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.NumberFormat('en', { signDisplay: 'negative', ...options });
  formats.set(key, format);
  return format.format(value);
}

export function number(value: number, { decimals, format }: Display = {}): string {
  if (format === 'plain' && decimals === undefined) return String(value);
  const isPercent = format === 'percent';
  const isTiny = value !== 0 && Math.abs(value) < (isPercent ? 0.001 : 1);
  const digits =
    decimals !== undefined
      ? { minimumFractionDigits: decimals, maximumFractionDigits: decimals }
      : isTiny
        ? { maximumSignificantDigits: 3 }
        : { maximumFractionDigits: isPercent || Math.abs(value) >= 100 ? 1 : 2 };
  return formatted(value, { style: isPercent ? 'percent' : 'decimal', useGrouping: format !== 'plain', ...digits });
}

/** An axis's ticks all have as many decimals as the step between them. */
export function tick(value: number, step: number, { format }: Display): string {
  const style = format === 'percent' ? 'percent' : 'decimal';
  if (!format && step >= 1e5) return formatted(value, { notation: 'compact', maximumSignificantDigits: 6 });
  const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(step * 1.001)) - (format === 'percent' ? 2 : 0)));
  return formatted(value, {
    style,
    useGrouping: format !== 'plain',
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
}

/** `2025-01-31 14:30`, in UTC, with seconds where there are any. */
export function moment(time: string | number, isDate = false): string {
  if (Number.isNaN(new Date(time).getTime())) return String(time);
  const [day = '', clock = ''] = new Date(time).toISOString().split('T');
  return isDate ? day : `${day} ${clock.slice(0, 8).replace(/:00$/, '')}`;
}

export function value(cell: Value, field: Field): string {
  if (cell === null) return '–';
  if (typeof cell === 'boolean') return field.format === 'plain' ? String(cell) : cell ? 'Yes' : 'No';
  if (isTemporal(field)) {
    const isExact = field.format === 'plain' && typeof cell === 'string';
    return isExact ? cell.replace('T', ' ').replace(/(\.0+)?Z$/, '') : moment(cell, field.kind === 'date');
  }
  if (typeof cell === 'number') return number(cell, field);
  if (field.format === 'plain' || !isNumeric(field) || !Number.isFinite(Number(cell))) return cell;
  return field.kind === 'integer' && field.format !== 'percent'
    ? formatted(BigInt(cell), {})
    : number(Number(cell), field);
}

export function withUnit(text: string, unit: string | undefined): string {
  return unit ? `${text}${unit === '%' || unit === '°' ? '' : ' '}${unit}` : text;
}

export function heading({ label, unit }: Display): string {
  return label && unit ? `${label} (${unit})` : (label ?? unit ?? '');
}

export function counted(count: number, noun: string): string {
  return `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return `${Number(seconds.toFixed(1))} s`;
  if (seconds < 3600) return `${Number((seconds / 60).toFixed(1))} min`;
  return seconds < 172_800 ? `${Number((seconds / 3600).toFixed(1))} h` : counted(Math.round(seconds / 86_400), 'day');
}

/** `3 min ago`, or `in 20 s`. */
export function relative(time: string): string {
  const seconds = Math.round((Date.now() - Date.parse(time)) / 1000);
  const size = Math.abs(seconds);
  if (size < 2) return 'just now';
  const step = size < 60 ? 1 : size < 3600 ? 60 : 3600;
  const span = duration(Math.floor(size / step) * step);
  return seconds > 0 ? `${span} ago` : `in ${span}`;
}
