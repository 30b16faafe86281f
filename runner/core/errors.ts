/** A place in the user's files. `path` is relative to the project and uses forward slashes. */
export interface Location {
  readonly path: string;
  readonly line: number;
}

export interface ErrorDetails {
  readonly at?: Location | undefined;
  /** Lines printed under the message: the offending text, a macro chain, what to do. */
  readonly notes?: readonly string[] | undefined;
  readonly cause?: unknown;
}

/** A failure that the user can mend, so it prints without a stack trace. Exit code 1. */
export class EtlError extends Error {
  readonly exitCode: 1 | 2 = 1;
  readonly at: Location | undefined;
  readonly notes: readonly string[];

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.at = details.at;
    this.notes = details.notes ?? [];
  }
}

/** Bad usage or a bad project. Exit code 2. */
export class UsageError extends EtlError {
  override readonly exitCode = 2;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `path:line: message`, then the notes. Anything but an EtlError is our own fault and keeps its stack. */
export function formatError(error: unknown): string {
  if (!(error instanceof EtlError)) return (error instanceof Error && error.stack) || String(error);
  const place = error.at ? `${error.at.path}:${error.at.line}: ` : '';
  return [place + error.message, ...error.notes.map((note) => `  ${note}`)].join('\n');
}
