import { createHash } from 'node:crypto';
import { appendFileSync, createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A key, and any JSON text that goes with it. Neither holds a line break or a tab. */
export type Entry = readonly [key: string, value: string];

const FILES = 64;
/** Only the rows of one key could still be too many after this many splits. */
const MOST_SPLITS = 4;
const CHARACTERS_IN_MEMORY = 16_000_000;

async function* entriesIn(path: string): AsyncIterable<Entry[]> {
  let rest = '';
  for await (const text of createReadStream(path, 'utf8')) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    yield lines.map((line) => line.split('\t') as [string, string]);
  }
}

/**
 * The values of each key, in no order. What does not fit in memory is split by key among temporary files, so that no
 * two engines have to agree on how to sort.
 */
export async function* groupByKey(
  batches: AsyncIterable<readonly Entry[]>,
  limit = CHARACTERS_IN_MEMORY,
  splits = 0,
): AsyncIterable<readonly string[]> {
  const groups = new Map<string, string[]>();
  const files = new Set<string>();
  let folder: string | undefined;
  let size = 0;

  function spill(): void {
    folder ??= mkdtempSync(join(tmpdir(), 'etl-diff-'));
    const texts = new Map<string, string>();
    for (const [key, values] of groups) {
      const path = join(folder, String(createHash('sha1').update(key).digest().readUInt8(splits) % FILES));
      texts.set(path, (texts.get(path) ?? '') + values.map((value) => `${key}\t${value}\n`).join(''));
    }
    for (const [path, text] of texts) {
      files.add(path);
      appendFileSync(path, text);
    }
    groups.clear();
    size = 0;
  }

  try {
    for await (const batch of batches) {
      for (const [key, value] of batch) {
        if (!groups.get(key)?.push(value)) groups.set(key, [value]);
        size += key.length + value.length;
      }
      if (size > limit && splits < MOST_SPLITS) spill();
    }
    if (!folder) return yield* groups.values();
    spill();
    for (const path of files) yield* groupByKey(entriesIn(path), limit, splits + 1);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
