import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { writingInBackground } from './background-writer.ts';

const folder = mkdtempSync(join(tmpdir(), 'etl-writer-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('every file is there at the end, without secrets', async () => {
  const result = await writingInBackground(async (write) => {
    for (let index = 0; index < 250; index++)
      write(join(folder, 'a', 'b', `${index}.sql`), `é ${index} mysql://me:hush@host`);
    return 'done';
  });
  expect(result).toBe('done');
  expect(readdirSync(join(folder, 'a', 'b'))).toHaveLength(250);
  expect(readFileSync(join(folder, 'a', 'b', '249.sql'), 'utf8')).toBe('é 249 mysql://me:*****@host');
});

test('a file that cannot be written is named', async () => {
  writeFileSync(join(folder, 'taken'), '');
  const path = join(folder, 'taken', 'model.sql');
  await expect(writingInBackground(async (write) => write(path, ''))).rejects.toThrow(`cannot write ${path}: `);
});
