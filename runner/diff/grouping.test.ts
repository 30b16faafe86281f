import { expect, it } from 'vitest';
import { groupByKey } from './grouping.ts';

it.each([Number.POSITIVE_INFINITY, 300])('groups alike in memory and on disk, with a limit of %d', async (limit) => {
  const keys = 2000;
  async function* batches() {
    for (const copy of ['a', 'é😀']) {
      for (let start = 0; start < keys; start += 1000) {
        yield Array.from({ length: 1000 }, (_, index) => [`"${start + index}"`, `${start + index} ${copy}`] as const);
      }
    }
  }
  const groups = [];
  for await (const group of groupByKey(batches(), limit)) groups.push(group.join());
  expect(groups.sort()).toEqual(Array.from({ length: keys }, (_, key) => `${key} a,${key} é😀`).sort());
});
