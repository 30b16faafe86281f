import { messageOf } from '../../core/errors.ts';
import { EngineError } from '../adapter.ts';

/** DuckDB ends a message with `LINE n:`, the text there and a caret. */
export function engineError(error: unknown, sql: string): EngineError {
  const [message = '', excerpt] = messageOf(error)
    .replace(/^Failed to extract statements: /, '')
    .split(/\n+(?=LINE \d+:)/);
  const line = excerpt === undefined ? undefined : Number(/\d+/.exec(excerpt)?.[0]);
  return new EngineError(message.trim(), { sql, line, near: /"([^"\n]+)"/.exec(message)?.[1] });
}
