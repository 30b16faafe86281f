import { expect, it } from 'vitest';
import { FIRST_BATCH_BYTES } from '../../ingest/files/load-files.ts';
import { forEachServer } from '../support/engines.ts';
import { oneSource } from './support.ts';

const COUNT = 200;
const note = 'x'.repeat(Math.ceil(FIRST_BATCH_BYTES / COUNT));
const large = Array.from({ length: COUNT }, (_, n) => `${JSON.stringify({ n, note })}\n`).join('');
const columns = { n: 'bigint', note: 'varchar' };

forEachServer('files that are parsed while others load', (engine) => {
  it('arrive once and in order, with their rejects', async () => {
    const project = await oneSource(
      engine,
      { columns },
      { 'a.jsonl': large, 'b.jsonl': `{"n": 200}\n{\n{"n": 201}\n` },
    );
    await project.ok('ingest');
    const rows = await project.rows('select n, _load_id from raw_s_t order by _sequence');
    expect(rows).toEqual(Array.from({ length: COUNT + 2 }, (_, n) => [n, n < COUNT ? 1 : 2]));
    expect(await project.rows('select position, load_id from etl_rejects')).toEqual([[2, 2]]);
  });

  it('keep a column that the load before them added', async () => {
    const project = await oneSource(engine, { columns }, { 'a/site=x/a.jsonl': large, 'b.jsonl': '{"n": 200}\n' });
    await project.ok('ingest');
    expect(await project.rows('select site, count(*) from raw_s_t group by site order by 2')).toEqual([
      [null, 1],
      ['x', COUNT],
    ]);
  });
});
