import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Measured } from '../support/process.ts';
import { runPeer } from './install.ts';

const LEAN = ['--quiet', '--no-write-json'];

/** The Rust code gets our own copy of DuckDB's library and no network, since it would otherwise download one. */
function offline(peer: 'dbt' | 'dbt-rust', args: readonly string[], folder: string): Measured {
  const bindings = createRequire(import.meta.url).resolve(`@duckdb/node-bindings-linux-${process.arch}/duckdb.node`);
  const command = ['unshare', '--net', '--map-root-user', 'dbt', ...args, ...LEAN];
  return runPeer(peer, command, folder, { LD_LIBRARY_PATH: dirname(bindings) });
}

export function dbt(command: readonly string[], folder: string): Measured {
  const compiling = command[0] === 'compile' ? ['--no-populate-cache', '--no-introspect'] : [];
  return offline('dbt', [...command, ...compiling, '--use-v2-parser', '--log-level-file', 'none'], folder);
}

export function dbtRust(command: readonly string[], folder: string): Measured {
  return offline('dbt-rust', [...command, '--static-analysis', 'off', '--log-level-file', 'off'], folder);
}
