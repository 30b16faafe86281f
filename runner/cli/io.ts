export interface Output {
  /** Resolves once the text is taken, so that a large result waits for a slow reader. */
  write(text: string): Promise<void> | void;
  /** Its width, when it is a terminal. */
  readonly columns?: number | undefined;
}

/** All that a command knows of the process around it, so that tests can run commands side by side in theirs. */
export interface Io {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** For results. */
  readonly stdout: Output;
  /** For progress and errors. */
  readonly stderr: Output;
  /** Aborted by Ctrl-C or SIGTERM. */
  readonly signal: AbortSignal;
  /** Puts a yes-or-no question to the user. Absent when nobody is there to answer. */
  readonly confirm?: ((question: string) => Promise<boolean>) | undefined;
}
