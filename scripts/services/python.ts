import { join } from 'node:path';
import { pythonEnvironment } from './install.ts';
import type { Service } from './service.ts';

const CHECKERS = ['jinja2==3.1.6', 'confluent-kafka==2.16.2'];
const DBT = ['dbt-core==1.12.0', 'dbt-core-experimental-parser==2.0.0a4', 'dbt-duckdb==1.12.0', 'duckdb==1.5.6'];

export function dbtEnvironment(folder: string): string {
  return pythonEnvironment(join(folder, 'dbt'), DBT);
}

/** Independent programs that the tests compare with. Nothing keeps running. */
export const python: Service = {
  name: 'python',
  start: async (folder) => ({
    ETL_TEST_PYTHON: join(pythonEnvironment(join(folder, 'checkers'), CHECKERS), 'python'),
    ETL_TEST_DBT: join(dbtEnvironment(folder), 'dbt'),
  }),
};
