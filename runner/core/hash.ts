import { createHash } from 'node:crypto';

/** A short, stable digest of plain data. */
export function digest(value: unknown, length = 32): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return createHash('sha256').update(text).digest('hex').slice(0, length);
}
