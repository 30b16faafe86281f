// The least that Node can do to load a file: usage is `load-data.js URL TABLE FILE`.
import { createReadStream } from 'node:fs';
import { createConnection } from 'mysql2/promise';

const [url, table, file] = process.argv.slice(2);
const connection = await createConnection({ uri: url, infileStreamFactory: () => createReadStream(file) });
const [result] = await connection.query(`load data local infile 'rows' into table ${table} character set utf8mb4`);
await connection.end();
if (result.warningStatus > 0) throw new Error(result.info);
