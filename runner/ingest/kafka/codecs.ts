import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import { snappyUncompressor } from 'hysnappy';

const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_SNAPPY_HEADER_BYTES = 16;

let uncompressSnappy: ReturnType<typeof snappyUncompressor> | undefined;
let lz4: typeof import('lz4-napi') | undefined;

function snappyBlock(block: Buffer): Uint8Array {
  let length = 0;
  for (let index = 0, byte = 0x80; byte >= 0x80; index++) {
    byte = block.readUInt8(index);
    length += (byte & 0x7f) * 2 ** (7 * index);
  }
  uncompressSnappy ??= snappyUncompressor();
  return uncompressSnappy(block, length);
}

/** librdkafka writes one bare block. Java writes a header, and then blocks after their lengths. */
function unsnappy(bytes: Buffer): Uint8Array {
  if (!bytes.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) return snappyBlock(bytes);
  const blocks: Uint8Array[] = [];
  for (let start = JAVA_SNAPPY_HEADER_BYTES; start < bytes.length; ) {
    const end = start + 4 + bytes.readUInt32BE(start);
    blocks.push(snappyBlock(bytes.subarray(start + 4, end)));
    start = end;
  }
  return Buffer.concat(blocks);
}

function unlz4(bytes: Buffer): Uint8Array {
  // A native module, so only topics that use it depend on it.
  lz4 ??= createRequire(import.meta.url)('lz4-napi') as typeof import('lz4-napi');
  return lz4.decompressFrameSync(bytes);
}

/** In the order of Kafka's numbers for them. */
const CODECS: readonly ((bytes: Buffer) => Uint8Array)[] = [(bytes) => bytes, gunzipSync, unsnappy, unlz4, unzstd];

export function decompress(codec: number, bytes: Buffer): Buffer {
  const plain = CODECS[codec]?.(bytes);
  if (!plain) throw new Error(`compression codec ${codec} is unknown`);
  return Buffer.from(plain.buffer, plain.byteOffset, plain.byteLength);
}
