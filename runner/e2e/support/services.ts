import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { it } from 'vitest';
import { packageRoot } from '../../core/package-root.ts';

const file = join(resolve(packageRoot, process.env.ETL_SERVICES_DIR ?? '.services'), 'env.json');
const started = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};

/** A test setting from the environment, or from the services that `npm run services` started. */
export function setting(name: string): string | undefined {
  return process.env[name] || started[name];
}

/**
 * The setting that a suite depends on. Without it the suite should define no tests: this reports it as skipped, or in
 * CI as failed.
 */
export function needs(name: string, what: string): string | undefined {
  const value = setting(name);
  if (value) return value;
  const title = `${what}: skipped, since ${name} is not set`;
  if (process.env.CI) {
    it(title, () => {
      throw new Error(`${name} must be set in CI`);
    });
  } else {
    it.skip(title, () => {});
  }
  return undefined;
}
