import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installProgram, prepareOnce, pythonEnvironment } from '../../scripts/services/install.ts';
import { run } from '../../scripts/services/processes.ts';
import { dbtEnvironment } from '../../scripts/services/python.ts';
import type { PeerName } from '../support/case.ts';
import { SERVICES } from '../support/folders.ts';
import { type Env, type Measured, program } from '../support/process.ts';

export const DATAFORM = { '@dataform/cli': '3.0.69', '@dataform/core': '3.0.62' };

const NO_TELEMETRY: Env = {
  DO_NOT_TRACK: '1',
  DBT_SEND_ANONYMOUS_USAGE_STATS: 'false',
  DBT_DISABLE_VERSION_CHECK: '1',
  SQLMESH__DISABLE_ANONYMIZED_ANALYTICS: 'true',
  RUNTIME__DLTHUB_TELEMETRY: 'false',
};

const folderOf = (peer: PeerName): string => join(SERVICES, 'peers', peer);

function dataform(): string {
  const folder = folderOf('dataform');
  const manifest = JSON.stringify({ dependencies: DATAFORM });
  prepareOnce(folder, manifest, () => {
    writeFileSync(join(folder, 'package.json'), manifest);
    run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], folder);
  });
  return join(folder, 'node_modules', '.bin');
}

/** Each installs a peer in an environment of its own, unless that is done, and gives the folder of its programs. */
export const INSTALLERS: Readonly<Record<PeerName, () => string>> = {
  'dbt-rust': () => pythonEnvironment(folderOf('dbt-rust'), ['dbt-core==2.0.0a4']),
  dbt: () => dbtEnvironment(join(SERVICES, 'python')),
  sqlmesh: () => pythonEnvironment(folderOf('sqlmesh'), ['sqlmesh==0.236.4', 'duckdb==1.5.6']),
  dataform,
  dlt: () => pythonEnvironment(folderOf('dlt'), ['dlt[duckdb,sqlalchemy,parquet]==1.31.0', 'pymysql', 'duckdb==1.5.6']),
};

/** Measures a command in `folder`, with a peer's programs first on the path and its telemetry off. */
export function runPeer(peer: PeerName, command: readonly string[], folder: string, env: Env = {}): Measured {
  installProgram('time', 'time');
  return program(command, folder, { ...NO_TELEMETRY, PATH: `${INSTALLERS[peer]()}:${process.env.PATH}`, ...env });
}
