import { crc32, inflateSync } from 'node:zlib';

export interface ImageFacts {
  readonly width?: number;
  readonly height?: number;
  /** The share of pixels that are bright and colourless. */
  readonly brightShare?: number;
  /** Absent when the whole image decodes, with good checksums. */
  readonly problem?: string;
}

interface Png {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly colourType: number;
  readonly isInterlaced: boolean;
}

const SIGNATURE = '89504e470d0a1a0a';
const INDEXED = 3;
/** By colour type: the samples in a pixel, and the bit depths that are allowed. */
const COLOUR_TYPES: Readonly<Record<number, readonly [number, ...number[]]>> = {
  0: [1, 1, 2, 4, 8, 16],
  2: [3, 8, 16],
  3: [1, 1, 2, 4, 8],
  4: [2, 8, 16],
  6: [4, 8, 16],
};
/** Each pass of an interlaced image: its first column and row, and the steps between them. */
const PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
] as const;
const MOST_PIXEL_BYTES = 2 ** 28;
const LEAST_BRIGHT = 200;
const MOST_SPREAD = 30;

class Damage extends Error {}

export function isPng(bytes: Buffer): boolean {
  return bytes.toString('hex', 0, 8) === SIGNATURE;
}

function* chunksOf(bytes: Buffer): Generator<[type: string, data: Buffer]> {
  for (let at = 8, type = ''; type !== 'IEND'; ) {
    const end = at + 12 <= bytes.length ? at + 8 + bytes.readUInt32BE(at) : Number.POSITIVE_INFINITY;
    if (end + 4 > bytes.length) throw new Damage('the PNG is cut short');
    if (crc32(bytes.subarray(at + 4, end)) !== bytes.readUInt32BE(end)) throw new Damage('the PNG has a bad checksum');
    type = bytes.toString('latin1', at + 4, at + 8);
    yield [type, bytes.subarray(at + 8, end)];
    at = end + 4;
  }
}

function headerOf([type, data]: [string, Buffer]): Png {
  const [depth = 0, colourType = 0, , , interlace] = data.subarray(8);
  const isValid = type === 'IHDR' && data.length === 13 && COLOUR_TYPES[colourType]?.includes(depth, 1);
  const [width = 0, height = 0] = isValid ? [data.readUInt32BE(0), data.readUInt32BE(4)] : [];
  if (width * height === 0) throw new Damage('the PNG has a bad header');
  return { width, height, depth, colourType, isInterlaced: interlace === 1 };
}

/** Undoes a row's filter in place. `step` is the bytes in a pixel. */
function unfilter(filter: number, row: Buffer, above: Buffer, step: number): void {
  if (filter > 4) throw new Damage('the PNG has a bad row');
  for (let at = 0; filter > 0 && at < row.length; at++) {
    const left = at < step ? 0 : (row[at - step] as number);
    const up = above[at] as number;
    let predicted = filter === 1 ? left : filter === 2 ? up : (left + up) >> 1;
    if (filter === 4) {
      const corner = at < step ? 0 : (above[at - step] as number);
      const toLeft = Math.abs(up - corner);
      const toUp = Math.abs(left - corner);
      const toCorner = Math.abs(left + up - 2 * corner);
      predicted = toLeft <= toUp && toLeft <= toCorner ? left : toUp <= toCorner ? up : corner;
    }
    row[at] = (row[at] as number) + predicted;
  }
}

function isBright(samples: Buffer, at: number, step: number): boolean {
  const red = samples[at] ?? 0;
  const green = samples[at + step] ?? 0;
  const blue = samples[at + 2 * step] ?? 0;
  const least = Math.min(red, green, blue);
  return least >= LEAST_BRIGHT && Math.max(red, green, blue) - least <= MOST_SPREAD;
}

function countBright({ depth, colourType }: Png, row: Buffer, width: number, bits: number, palette: Buffer): number {
  const most = 2 ** Math.min(depth, 8) - 1;
  let count = 0;
  for (let bit = 0; bit < width * bits; bit += bits) {
    const at = bit >>> 3;
    const first = depth < 8 ? ((row[at] as number) >> (8 - depth - (bit & 7))) & most : (row[at] as number);
    if (colourType === INDEXED) count += Number(isBright(palette, first * 3, 1));
    else if (colourType & 2) count += Number(isBright(row, at, depth >> 3));
    else count += Number(first * 255 >= LEAST_BRIGHT * most);
  }
  return count;
}

function brightShare(png: Png, chunks: readonly [string, Buffer][]): number {
  const joined = (wanted: string): Buffer =>
    Buffer.concat(chunks.flatMap(([type, data]) => (type === wanted ? [data] : [])));
  const bits = png.depth * (COLOUR_TYPES[png.colourType]?.[0] ?? 1);
  const passes = (png.isInterlaced ? PASSES : [[0, 0, 1, 1] as const]).map(([x, y, across, down]) => {
    const width = Math.ceil((png.width - x) / across);
    return { width, rows: width > 0 ? Math.ceil((png.height - y) / down) : 0, rowBytes: Math.ceil((width * bits) / 8) };
  });
  const size = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (rowBytes + 1), 0);
  if (size > MOST_PIXEL_BYTES) throw new Damage('the PNG has too many pixels to be decoded');
  const palette = joined('PLTE');
  if (png.colourType === INDEXED && palette.length === 0) throw new Damage('the PNG has no palette');
  let pixels: Buffer;
  try {
    pixels = inflateSync(joined('IDAT'), { maxOutputLength: size });
  } catch {
    throw new Damage('the pixels of the PNG do not decompress');
  }
  if (pixels.length < size) throw new Damage('the PNG has too few pixels');
  let bright = 0;
  let at = 0;
  for (const { width, rows, rowBytes } of passes) {
    let above: Buffer = Buffer.alloc(Math.max(rowBytes, 0));
    for (let count = 0; count < rows; count++, at += rowBytes + 1) {
      const row = pixels.subarray(at + 1, at + 1 + rowBytes);
      unfilter(pixels[at] as number, row, above, Math.ceil(bits / 8));
      bright += countBright(png, row, width, bits, palette);
      above = row;
    }
  }
  return bright / (png.width * png.height);
}

/** What can be learnt of an image, in bounded memory whatever its bytes claim. */
export function imageFacts(bytes: Buffer, mostBytes: number): ImageFacts {
  const tooLarge = bytes.length > mostBytes ? `larger than ${mostBytes} bytes (max_bytes)` : undefined;
  if (!isPng(bytes)) return { problem: tooLarge ?? 'not a PNG image' };
  let size: ImageFacts = {};
  try {
    const chunks = chunksOf(bytes);
    const png = headerOf(chunks.next().value);
    size = { width: png.width, height: png.height };
    return tooLarge ? { ...size, problem: tooLarge } : { ...size, brightShare: brightShare(png, [...chunks]) };
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return { ...size, problem: error.message };
  }
}
