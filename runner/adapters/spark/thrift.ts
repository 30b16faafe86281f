// Thrift's binary protocol, as far as HiveServer2's calls need it. Fields go by their numbers in TCLIService.thrift.

const TYPES = {
  stop: 0,
  bool: 2,
  byte: 3,
  double: 4,
  i16: 6,
  i32: 8,
  i64: 10,
  bytes: 11,
  struct: 12,
  map: 13,
  set: 14,
  list: 15,
};
const VERSION_1_CALL = 0x80010001;
const EXCEPTION = 3;

/** A map is read as a list of its keys and values in turn. */
export type Value = boolean | number | bigint | Buffer | Struct | Value[];
export interface Struct {
  readonly [field: number]: Value | undefined;
}

/** A number is sent as an i32, and a bigint as an i64. */
type Argument = boolean | number | bigint | string | Buffer | ReadonlyMap<string, string> | Request;
export interface Request {
  readonly [field: number]: Argument | Value | undefined;
}

export function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value >>> 0);
  return bytes;
}

function sized(value: string | Buffer): Buffer[] {
  const bytes = Buffer.from(value);
  return [int32(bytes.length), bytes];
}

function encode(value: Argument | Value): [type: number, parts: Buffer[]] {
  if (typeof value === 'boolean') return [TYPES.bool, [Buffer.of(Number(value))]];
  if (typeof value === 'number') return [TYPES.i32, [int32(value)]];
  if (typeof value === 'bigint') return [TYPES.i64, [int32(Number(value >> 32n)), int32(Number(value & 0xffffffffn))]];
  if (typeof value === 'string' || Buffer.isBuffer(value)) return [TYPES.bytes, sized(value)];
  if (value instanceof Map) {
    return [TYPES.map, [Buffer.of(TYPES.bytes, TYPES.bytes), int32(value.size), ...[...value].flat().flatMap(sized)]];
  }
  const fields = Object.entries(value as Request).flatMap(([id, field]) => {
    if (field === undefined) return [];
    const [type, parts] = encode(field);
    return [Buffer.of(type, 0, Number(id)), ...parts];
  });
  return [TYPES.struct, [...fields, Buffer.of(TYPES.stop)]];
}

export function encodeCall(method: string, request: Request): Buffer {
  return Buffer.concat([int32(VERSION_1_CALL), ...sized(method), int32(0), ...encode({ 1: request })[1]]);
}

/** The bytes end before the message does. */
export class Incomplete extends Error {}

class Reader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  #skip(length: number): number {
    if (this.#at + length > this.#bytes.length) throw new Incomplete();
    this.#at += length;
    return this.#at - length;
  }

  #byte(): number {
    return this.#bytes.readInt8(this.#skip(1));
  }

  #count(): number {
    return this.#bytes.readUInt32BE(this.#skip(4));
  }

  #items(types: readonly number[]): Value[] {
    const items: Value[] = [];
    for (let left = this.#count(); left > 0; left--) for (const type of types) items.push(this.read(type));
    return items;
  }

  read(type: number): Value {
    switch (type) {
      case TYPES.bool:
        return this.#byte() !== 0;
      case TYPES.byte:
        return this.#byte();
      case TYPES.double:
        return this.#bytes.readDoubleBE(this.#skip(8));
      case TYPES.i16:
        return this.#bytes.readInt16BE(this.#skip(2));
      case TYPES.i32:
        return this.#bytes.readInt32BE(this.#skip(4));
      case TYPES.i64:
        return this.#bytes.readBigInt64BE(this.#skip(8));
      case TYPES.bytes:
        return this.#bytes.subarray(this.#skip(this.#count()), this.#at);
      case TYPES.map:
        return this.#items([this.#byte(), this.#byte()]);
      case TYPES.set:
      case TYPES.list:
        return this.#items([this.#byte()]);
      case TYPES.struct: {
        const fields: Record<number, Value> = {};
        for (let next = this.#byte(); next !== TYPES.stop; next = this.#byte()) {
          const id = this.read(TYPES.i16) as number;
          fields[id] = this.read(next);
        }
        return fields;
      }
      default:
        throw new Error('the answer is not Thrift');
    }
  }
}

export function decodeReply(bytes: Buffer): Struct {
  const reader = new Reader(bytes);
  const header = reader.read(TYPES.i32) as number;
  if (header >>> 16 !== VERSION_1_CALL >>> 16) throw new Error('the answer is not Thrift');
  reader.read(TYPES.bytes);
  reader.read(TYPES.i32);
  const body = reader.read(TYPES.struct) as Struct;
  if ((header & 0xff) === EXCEPTION) throw new Error(String(body[1]));
  return body[0] as Struct;
}

/** The value at a path of field numbers and list positions. */
export function dig<T extends Value>(value: Value | undefined, ...path: number[]): T | undefined {
  return path.reduce<Value | undefined>((found, step) => (found as Struct | undefined)?.[step], value) as T | undefined;
}
