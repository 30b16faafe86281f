import { registerSecret } from '../core/secrets.ts';

const SECRET_NAME = /^(DBT|ETL)_ENV_SECRET/;

export function isSecretVariable(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** The environment variables, and which of them templates have read: a cached parse holds while those are unchanged. */
export class Environment {
  /** Secret values too, so store only a digest of it. A variable that was not set maps to undefined. */
  readonly read = new Map<string, string | undefined>();
  readonly #variables: Readonly<Record<string, string | undefined>>;

  constructor(variables: Readonly<Record<string, string | undefined>> = process.env) {
    this.#variables = variables;
  }

  namesStartingWith(prefix: string): string[] {
    return Object.keys(this.#variables).filter((name) => name.startsWith(prefix));
  }

  get(name: string): string | undefined {
    const value = Object.hasOwn(this.#variables, name) ? this.#variables[name] : undefined;
    this.read.set(name, value);
    if (value !== undefined && isSecretVariable(name)) registerSecret(value);
    return value;
  }
}
