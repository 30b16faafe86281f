// Runs statements one by one, straight in DuckDB: node run-sql.js DATABASE STATEMENTS.json
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(process.argv[2]);
const connection = await instance.connect();
for (const sql of JSON.parse(readFileSync(process.argv[3], 'utf8'))) await connection.run(sql);
connection.closeSync();
instance.closeSync();
