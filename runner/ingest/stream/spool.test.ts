import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../e2e/support/engines.ts';
import { SpoolWriter, spoolSql } from './spool.ts';

const PIECES = ['a', 'a', 'a', 'a', 'bcd', ' ', '\t', '"', '\\', 'é', '😀', '\x7f', '\0', '\n', '\r', '\x1e', '\x1f'];

/** Up to 9 pieces, so that each kind of byte falls at each place in a word. One in ten is not UTF-8. */
function bytesOf(seed: string) {
  const [length, kind, ...picks] = createHash('sha256').update(seed).digest();
  const pieces = picks.slice(0, length % 10).map((pick) => Buffer.from(PIECES[pick % PIECES.length]));
  return Buffer.concat(kind % 10 === 0 ? pieces.toSpliced(kind % 7, 0, Buffer.from([0xe9])) : pieces);
}

it('gives DuckDB every record as it was spooled, whatever its bytes', async () => {
  const records = Array.from({ length: 3000 }, (_, index) => ({
    origin: `kafka:é/${index % 3}`,
    position: index === 0 ? Number.MAX_SAFE_INTEGER : 10 ** (index % 16) - (index % 2),
    timestamp: index % 5 === 0 ? undefined : index * 999_999_937,
    key: index % 4 === 0 ? undefined : bytesOf(`key ${index}`),
    value: index % 1000 === 1 ? Buffer.alloc(400_000 * Math.ceil(index / 1000), 'x\n') : bytesOf(`value ${index}`),
    problem: index % 7 === 0 ? 'too long' : undefined,
  }));
  const spool = new SpoolWriter(join(scratchFolder(), '[1].spool'));
  for (const record of records) spool.add(record);
  spool.close({ isDurable: false });

  const instance = await DuckDBInstance.create();
  onTestFinished(() => instance.closeSync());
  const sql = `select origin, position::double, epoch_ms(broker_timestamp)::double, key, text, problem
    from (${spoolSql(spool)}) order by nth`;
  const isPrintable = (bytes: Buffer) => isUtf8(bytes) && bytes.every((byte) => byte >= 32 || byte === 9);
  expect((await (await instance.connect()).runAndReadAll(sql)).getRows()).toEqual(
    records.map(({ origin, position, timestamp, key, value, problem }) => [
      origin,
      position,
      timestamp ?? null,
      key ? (isPrintable(key) ? key.toString() : `0x${key.toString('hex')}`) : null,
      value.toString(isUtf8(value) ? 'utf8' : 'base64'),
      problem ?? (isUtf8(value) ? null : 'not UTF-8 text; its bytes are kept in base64'),
    ]),
  );
});
