import type { Json, JsonObject } from '../../core/json.ts';
import { fail } from '../fault.ts';
import { sorted } from './compare.ts';
import { floatText, str } from './repr.ts';
import { Dict, Float, integer, PyObject, typeName, Undefined, type Value } from './values.ts';

const FLOAT_MARK = '!!float';

/** A float in plain data, where `100.0` would otherwise become the int `100`. */
export function markedFloat(value: number): Json {
  return Number.isSafeInteger(value) ? { [FLOAT_MARK]: value } : value;
}

export function isMarkedFloat(json: object): boolean {
  return FLOAT_MARK in json;
}

/** A fresh copy, so a template may change it. */
export function fromJson(json: Json | bigint | undefined): Value {
  if (json === undefined || json === null) return null;
  if (typeof json === 'number') return Number.isSafeInteger(json) ? json : new Float(json);
  if (typeof json !== 'object') return json;
  if (Array.isArray(json)) return json.map(fromJson);
  if (FLOAT_MARK in json) return new Float(Number(json[FLOAT_MARK]));
  const dict = new Dict();
  for (const [key, value] of Object.entries(json)) if (value !== undefined) dict.set(key, fromJson(value));
  return dict;
}

/** Objects such as relations and dates become their text. */
export function toJson(value: Value): Json {
  if (value instanceof Undefined) return null;
  if (value instanceof Float) return value.value;
  if (Array.isArray(value)) return value.map(toJson);
  if (value instanceof Dict) return toJsonObject(value.entries());
  if (value instanceof PyObject) return value.items ? value.items().map(toJson) : value.str();
  return typeof value === 'bigint' || typeof value === 'function' ? str(value) : value;
}

export function toJsonObject(entries: Iterable<readonly [Value, Value]>): JsonObject {
  return Object.fromEntries(Array.from(entries, ([key, value]) => [str(key), toJson(value)]));
}

const asciiString = (text: string): string =>
  JSON.stringify(text).replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Python's `json.dumps`. */
export function dumpJson(value: Value, sortsKeys: boolean, indent?: string, margin = '\n'): string {
  if (typeof value === 'string') return asciiString(value);
  if (value === null || typeof value === 'boolean' || typeof value === 'number' || typeof value === 'bigint')
    return String(value);
  if (value instanceof Float) return Number.isFinite(value.value) ? floatText(value.value) : String(value.value);
  const inner = margin + (indent ?? '');
  const dump = (item: Value): string => dumpJson(item, sortsKeys, indent, inner);
  const wrap = (open: string, items: string[], close: string): string =>
    indent === undefined || items.length === 0
      ? open + items.join(', ') + close
      : open + inner + items.join(`,${inner}`) + margin + close;
  if (Array.isArray(value)) return wrap('[', value.map(dump), ']');
  if (value instanceof Undefined) value.fail();
  if (!(value instanceof Dict)) return fail(`a value of type ${typeName(value)} cannot be written as JSON`);
  const keys = sortsKeys ? sorted(value.keys(), (key) => key) : value.keys();
  return wrap(
    '{',
    keys.map((key) => `${asciiString(typeof key === 'string' ? key : dump(key))}: ${dump(value.get(key) as Value)}`),
    '}',
  );
}

/** Python's `json.loads`, which unlike `JSON.parse` keeps the order of keys, `1.0`, and long integers. Undefined if invalid. */
export function loadJson(text: string): Value | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  const tokens = (text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}]+/g) ?? []).reverse();
  const read = (): Value => {
    const token = tokens.pop() ?? '';
    if (token === '[' || token === '{') {
      const items: Value[] = [];
      const dict = new Dict();
      while (tokens.at(-1) !== ']' && tokens.at(-1) !== '}') {
        if (token === '[') items.push(read());
        else dict.set(read(), read());
      }
      tokens.pop();
      return token === '[' ? items : dict;
    }
    if (/^-?\d+$/.test(token)) return integer(BigInt(token));
    return /^-?\d/.test(token) ? new Float(Number(token)) : (JSON.parse(token) as Value);
  };
  return read();
}
