import { corrupt } from '../errors';

const [BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, STRUCT] = [3, 4, 5, 6, 7, 8, 9, 12];
const MAX_NESTING = 16;
const MAX_VARINT_BYTES = 10;

/**
 * The length of the Thrift struct that `bytes` starts with, or undefined if it goes on past their end.
 * hyparquet allocates whatever length a struct claims, so it is given only structs that were measured here.
 */
export function structLength(bytes: Uint8Array): number | undefined {
  let at = 0;

  function varint(): number {
    let value = 0;
    for (let count = 0; count < MAX_VARINT_BYTES; count++) {
      const byte = bytes[at++] ?? 0;
      value += (byte & 0x7f) * 2 ** (7 * count);
      if (byte < 0x80) return value;
    }
    throw corrupt('a number in its metadata has no end');
  }

  function skip(type: number, depth: number): void {
    if (depth > MAX_NESTING) throw corrupt('its metadata nests too deeply');
    if (type === I16 || type === I32 || type === I64) varint();
    else if (type === BYTE) at += 1;
    else if (type === DOUBLE) at += 8;
    else if (type === BINARY) at = varint() + at;
    else if (type === LIST) skipList(depth);
    else if (type === STRUCT) skipFields(depth);
    else throw corrupt('its metadata holds a value of an unknown kind');
  }

  function skipList(depth: number): void {
    const header = bytes[at++] ?? 0;
    const size = header >> 4 === 15 ? varint() : header >> 4;
    // A boolean takes a byte in a list.
    for (let i = 0; i < size && at <= bytes.length; i++) skip(Math.max(header & 15, BYTE), depth + 1);
  }

  function skipFields(depth: number): void {
    for (let header = bytes[at++] ?? 0; (header & 15) !== 0; header = bytes[at++] ?? 0) {
      if (header >> 4 === 0) varint();
      // A boolean field is all in its header.
      if ((header & 15) >= BYTE) skip(header & 15, depth + 1);
    }
  }

  skipFields(0);
  return at <= bytes.length ? at : undefined;
}
