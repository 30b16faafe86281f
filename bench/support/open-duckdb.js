// The least that any Node program pays to look at a DuckDB file.
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(process.argv[2]);
await (await instance.connect()).run('select 1');
instance.closeSync();
