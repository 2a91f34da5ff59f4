import type { SchemaElement } from 'hyparquet';
import { bytesOf } from '../../arrow/buffers';
import { bitsOf } from '../../arrow/gather';
import { isBitSet, type BytesVector, type Vector } from '../../columns/vector';
import { copyBytes, pickWords } from '../../arrow/bytes';

/** The values in these slots of an encoder's vector, in Parquet's PLAIN encoding. */
export function plainValues(element: SchemaElement, vector: Vector, slots: Int32Array): Uint8Array {
  const all = (words: Int32Array, width: number): Uint8Array =>
    bytesOf(slots.length * width === words.length ? words : pickWords(words, slots, width));
  switch (vector.kind) {
    case 'bits':
      return bitsOf(slots.length, (i) => isBitSet(vector.values, slots[i]));
    case 'numbers': {
      const values = vector.values.BYTES_PER_ELEMENT < 4 ? new Int32Array(vector.values) : vector.values;
      const words = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
      return all(words, values.BYTES_PER_ELEMENT / 4);
    }
    case 'longs':
      return all(vector.words, 2);
    case 'decimals':
      if (element.type_length !== undefined) return bigEndian(bytesOf(vector.words), slots, element.type_length);
      return bytesOf(pickWords(vector.words, slots, element.type === 'INT32' ? 1 : 2, vector.wordsPerValue));
    case 'bytes':
      return plainBytes(vector, slots);
    default:
      return new Uint8Array();
  }
}

function bigEndian(decimals: Uint8Array, slots: Int32Array, width: number): Uint8Array {
  const plain = new Uint8Array(slots.length * width);
  for (let i = 0, at = 0; i < slots.length; i++) {
    for (let byte = width - 1; byte >= 0; byte--) plain[at++] = decimals[slots[i] * 16 + byte];
  }
  return plain;
}

function plainBytes({ offsets, bytes, length }: BytesVector, slots: Int32Array): Uint8Array {
  const plain = new Uint8Array(offsets[length] + 4 * slots.length);
  const view = new DataView(plain.buffer);
  let at = 0;
  for (let i = 0; i < slots.length; i++) {
    const start = offsets[slots[i]];
    const end = offsets[slots[i] + 1];
    view.setInt32(at, end - start, true);
    copyBytes(bytes, start, end, plain, at + 4);
    at += 4 + end - start;
  }
  return plain.subarray(0, at);
}
