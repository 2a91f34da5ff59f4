import { keepSpecimen } from '../../arrow/specimens';
import { corrupt } from '../errors';

const [TRUE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, STRUCT] = [1, 3, 4, 5, 6, 7, 8, 9, 12];
const MAX_NESTING = 16;
const MAX_VARINT_BYTES = 10;

/** The fields of a struct by their numbers: booleans, numbers, bytes and structs. Lists and doubles are left out. */
export type Fields = unknown[];

/** A higher number is of a later Parquet, or damage. */
const LAST_FIELD = 15;

/** Reads Thrift's compact protocol. Past the end of its bytes it finds zeros, which close every struct. */
export class ThriftReader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get isPastEnd(): boolean {
    return this.at > this.bytes.length;
  }

  /** Pages are many, and hyparquet takes several times as long, since it builds a name for each field. */
  fields(depth = 0): Fields {
    const fields: Fields = [];
    for (let id = 0, header = this.byte(); (header & 15) !== 0; header = this.byte()) {
      id = header >> 4 === 0 ? this.integer() : id + (header >> 4);
      const value = this.value(header & 15, depth + 1);
      if (id >= 0 && id <= LAST_FIELD) fields[id] = value;
    }
    return fields;
  }

  skipFields(depth = 0): void {
    for (let header = this.byte(); (header & 15) !== 0; header = this.byte()) {
      if (header >> 4 === 0) this.varint();
      // A boolean field is all in its header.
      if ((header & 15) >= BYTE) this.skip(header & 15, depth + 1);
    }
  }

  private value(type: number, depth: number): unknown {
    if (type < BYTE) return type === TRUE;
    if (type === I16 || type === I32 || type === I64) return this.integer();
    if (type === STRUCT && depth <= MAX_NESTING) return this.fields(depth);
    if (type !== BINARY) return this.skip(type, depth);
    const length = this.varint();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  private skip(type: number, depth: number): void {
    if (depth > MAX_NESTING) throw corrupt('its metadata nests too deeply');
    if (type === I16 || type === I32 || type === I64) this.varint();
    else if (type === BYTE) this.at += 1;
    else if (type === DOUBLE) this.at += 8;
    else if (type === BINARY) this.at = this.varint() + this.at;
    else if (type === LIST) this.skipList(depth);
    else if (type === STRUCT) this.skipFields(depth);
    else throw corrupt('its metadata holds a value of an unknown kind');
  }

  private skipList(depth: number): void {
    const header = this.byte();
    const size = header >> 4 === 15 ? this.varint() : header >> 4;
    // A boolean takes a byte in a list.
    for (let i = 0; i < size && !this.isPastEnd; i++) this.skip(Math.max(header & 15, BYTE), depth + 1);
  }

  /** The lowest bit is the sign. */
  private integer(): number {
    const zigzag = this.varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  private varint(): number {
    for (let count = 0, value = 0, weight = 1; count < MAX_VARINT_BYTES; count++, weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw corrupt('a number in its metadata has no end');
  }

  private byte(): number {
    return this.bytes[this.at++] ?? 0;
  }
}

keepSpecimen(new ThriftReader(new Uint8Array()));

/**
 * Whether `bytes` start with a whole Thrift struct. hyparquet allocates whatever length a struct claims, so it is given
 * only structs that were checked here.
 */
export function holdsStruct(bytes: Uint8Array): boolean {
  const reader = new ThriftReader(bytes);
  reader.skipFields();
  return !reader.isPastEnd;
}
