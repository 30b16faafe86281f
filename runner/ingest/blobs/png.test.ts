import { crc32, deflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { imageFacts } from './png.ts';

function png([width, height, depth, colourType, interlace = 0]: number[], rows: number[][], palette?: number[]) {
  const word = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (type: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([word(data.length), body, word(crc32(body))]);
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([word(width), word(height), Buffer.of(depth, colourType, 0, 0, interlace)])),
    ...(palette ? [chunk('PLTE', Buffer.from(palette))] : []),
    chunk('IDAT', deflateSync(Buffer.from(rows.flat()))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

// Each row starts with its filter.
it.each([
  [
    'grey, with every filter',
    png(
      [2, 4, 8, 0],
      [
        [1, 100, 110],
        [2, 110, 146],
        [3, 105, 55],
        [4, 146, 0],
      ],
    ),
    4 / 8,
  ],
  ['one bit a pixel', png([4, 1, 1, 0], [[0, 0b1011_0000]]), 3 / 4],
  ['a palette', png([2, 1, 4, 3], [[0, 0x01]], [255, 0, 0, 240, 240, 250]), 1 / 2],
  ['16 bits with alpha', png([2, 1, 16, 6], [[0, 250, 0, 250, 0, 250, 0, 9, 9, 250, 0, 210, 0, 250, 0, 9, 9]]), 1 / 2],
  [
    'interlaced',
    png(
      [2, 2, 8, 0, 1],
      [
        [0, 255],
        [0, 0],
        [0, 0, 0],
      ],
    ),
    1 / 4,
  ],
])('counts the bright pixels: %s', (_, bytes, brightShare) => {
  expect(imageFacts(bytes, 1e6)).toMatchObject({ brightShare });
});

it('flags every cut and every changed byte', () => {
  const whole = png([2, 1, 8, 0], [[0, 1, 2]]);
  for (let at = 0; at < whole.length; at++) {
    expect(imageFacts(whole.subarray(0, at), 1e6).problem).toBeDefined();
    expect(imageFacts(Buffer.from(whole.with(at, whole[at] ^ 1)), 1e6).problem).toBeDefined();
  }
});

it('does not unpack more than the header promises, or a huge image', () => {
  expect(imageFacts(png([1, 1, 8, 0], [Array(1e5).fill(0)]), 1e6).problem).toMatch(/do not decompress/);
  expect(imageFacts(png([1e6, 1e6, 8, 6], [[0]]), 1e6)).toEqual({
    width: 1e6,
    height: 1e6,
    problem: expect.stringMatching(/too many pixels/),
  });
});
