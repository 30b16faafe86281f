import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { squarePng } from '../../../sources/simulator/png.ts';
import { forEachEngine } from '../support/engines.ts';
import { oneSource, values } from './support.ts';

forEachEngine('blobs', (engine) => {
  it('are stored with their facts, and no bad one stops the load', async () => {
    const image = (side: number) => squarePng(side, (x) => (x === 0 ? [250, 250, 250] : [250, 120, 0]));
    const good = image(4);
    const texts = [good, good.subarray(0, -20), image(20), image(600), Buffer.from('words')].map((bytes) =>
      bytes.toString('base64'),
    );
    const records = [...texts, `data:image/png;base64,${texts[0]}`, 'no!', null].map(
      (picture, id) => `${JSON.stringify({ id, picture })}\n`,
    );
    const ingest = { blobs: { image: { from: 'picture', max_bytes: 1000 } }, limits: { line_bytes: 5000 } };
    const project = await oneSource(engine, { ingest, columns: { id: 'bigint' } }, { 'a.jsonl': records.join('') });
    await project.ok('ingest');
    expect(
      await project.rows(
        'select id, image_width, image_is_intact, image_bright_share, image_problem, _extra from raw_s_t order by id',
      ),
    ).toEqual([
      [0, 4, true, 0.25, null, null],
      [1, 4, false, null, 'the PNG is cut short', null],
      [2, 20, false, null, 'larger than 1000 bytes (max_bytes)', null],
      [4, null, false, null, 'not a PNG image', null],
      [5, 4, true, 0.25, null, null],
      [6, null, false, null, expect.stringContaining('not base64'), '{"picture":"no!"}'],
      [7, null, null, null, null, null],
    ]);
    expect(await project.rows('select position, reason from etl_rejects')).toEqual([
      [4, expect.stringContaining('longer than 5000 bytes')],
    ]);
    const [path, size, sha256] = await values(project, 'image_path, image_size_bytes, image_sha256');
    expect([size, sha256]).toEqual([good.length, createHash('sha256').update(good).digest('hex')]);
    expect(readFileSync(project.path(String(path)))).toEqual(good);
  });
});
