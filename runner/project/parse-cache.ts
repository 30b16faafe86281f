import { hash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Environment } from '../context/environment.ts';
import type { Invocation } from '../context/renderer.ts';
import { packageRoot } from '../core/package-root.ts';
import { redact } from '../core/secrets.ts';

interface Entry {
  readonly value: unknown;
  /** The environment variables that it read, and a digest of their values. */
  readonly variables?: readonly [names: string[], digest: string];
}

/** Below this share of new entries, parsing them again costs less than writing the file. */
const WORTH_SAVING = 0.02;

function digestOf(text: string): string {
  return hash('sha256', text, 'base64url').slice(0, 24);
}

let stamp: unknown;

/** Changes with the runner's own code and macros. */
function runnerStamp(): unknown {
  const [code = ''] = relative(packageRoot, fileURLToPath(import.meta.url)).split(sep);
  const stampOf = (folder: string): unknown =>
    readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return stampOf(path);
      const { size, ctimeMs } = statSync(path);
      return [entry.name, size, ctimeMs];
    });
  return [join(packageRoot, code), join(packageRoot, 'runner', 'builtin', 'macros')].map(stampOf);
}

/** The file is a line that says what it holds for, then the entries. One that cannot be used is as none. */
function readEntries(path: string, header: string): Record<string, Entry> {
  try {
    const text = readFileSync(path, 'utf8');
    return text.startsWith(header) ? JSON.parse(text.slice(header.length)) : {};
  } catch {
    return {};
  }
}

/**
 * Remembers what each file parsed to. An entry is found by the content of its inputs, never by a file's time,
 * and whatever read the clock or the command's flags is not kept.
 */
export class ParseCache {
  readonly #path: string;
  readonly #header: string;
  readonly #environment: Environment;
  readonly #stored: Record<string, Entry>;
  readonly #used = new Map<string, Entry>();
  #added = 0;
  #isVolatile = false;

  /** `shared` is all that parsing any file may depend on, apart from the file. */
  constructor(targetPath: string, shared: unknown, environment: Environment) {
    stamp ??= runnerStamp();
    const inputs = JSON.stringify([stamp, shared], (_, value) => (value instanceof Map ? [...value] : value));
    this.#path = join(targetPath, 'parse.cache');
    this.#header = `${digestOf(inputs)}\n`;
    this.#environment = environment;
    this.#stored = readEntries(this.#path, this.#header);
  }

  /** The invocation to parse with, so that the cache sees which files read from it. */
  watch(invocation: Invocation): Invocation {
    return new Proxy(invocation, {
      get: (_, member: keyof Invocation) => {
        if (member !== 'dialect') this.#isVolatile = true;
        return invocation[member];
      },
    });
  }

  get<T>(inputs: readonly unknown[], parse: () => T): T {
    const key = digestOf(JSON.stringify(inputs));
    const stored = this.#stored[key];
    if (stored && (!stored.variables || this.#digestOfVariables(stored.variables[0]) === stored.variables[1])) {
      this.#used.set(key, stored);
      return stored.value as T;
    }
    this.#environment.read.clear();
    this.#isVolatile = false;
    const value = parse();
    if (this.#isVolatile) return value;
    const names = [...this.#environment.read.keys()];
    this.#used.set(key, { value, variables: names.length > 0 ? [names, this.#digestOfVariables(names)] : undefined });
    this.#added++;
    return value;
  }

  /** Keeps the entries that this load used, but none that holds a secret. */
  save(): void {
    if (this.#added <= this.#used.size * WORTH_SAVING) return;
    const members = [...this.#used].map(([key, entry]) => `"${key}":${JSON.stringify(entry)}`);
    const partial = `${this.#path}.${process.pid}`;
    try {
      mkdirSync(dirname(this.#path), { recursive: true });
      writeFileSync(partial, `${this.#header}{${members.filter((member) => redact(member) === member).join()}}`);
      renameSync(partial, this.#path);
    } catch {
      // A project in a read-only folder still loads.
    }
  }

  #digestOfVariables(names: readonly string[]): string {
    return digestOf(JSON.stringify(names.map((name) => this.#environment.get(name))));
  }
}
