// DuckDB's own reader, into a new file: node bare-load.js DATABASE QUERY
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(process.argv[2]);
const connection = await instance.connect();
console.log(String((await connection.runAndReadAll(`create table readings as ${process.argv[3]}`)).getRows()[0][0]));
connection.closeSync();
instance.closeSync();
