const MOST_FILES = 1000;

/** Runs of files with at most this many bytes, but for a file that is larger by itself. */
export function batchesOf<T extends { readonly size: number }>(files: readonly T[], mostBytes: number): T[][] {
  const batches: T[][] = [];
  let bytes = 0;
  for (const file of files) {
    const last = batches.at(-1);
    const isFull = !last || bytes + file.size > mostBytes || last.length >= MOST_FILES;
    bytes = isFull ? file.size : bytes + file.size;
    if (isFull) batches.push([file]);
    else last.push(file);
  }
  return batches;
}
