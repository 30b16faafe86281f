import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Measured } from '../support/process.ts';
import { runPeer } from './install.ts';

const LEAN = ['--quiet', '--no-write-json'];

export function dbt(command: readonly string[], folder: string): Measured {
  const compiling = command[0] === 'compile' ? ['--no-populate-cache', '--no-introspect'] : [];
  return runPeer('dbt', ['dbt', ...command, ...LEAN, ...compiling, '--log-level-file', 'none'], folder);
}

/** It gets our own copy of DuckDB's library and no network, since it would otherwise download one. */
export function dbtRust(command: readonly string[], folder: string): Measured {
  const bindings = createRequire(import.meta.url).resolve(`@duckdb/node-bindings-linux-${process.arch}/duckdb.node`);
  const flags = [...LEAN, '--log-level-file', 'off', '--static-analysis', 'off'];
  return runPeer('dbt-rust', ['unshare', '--net', '--map-root-user', 'dbt', ...command, ...flags], folder, {
    LD_LIBRARY_PATH: dirname(bindings),
  });
}
