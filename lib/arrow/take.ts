import { isBitSet, type Vector } from '../columns/vector';
import { copyBytes, pickWords } from './bytes';

/** A new vector of these slots, in their order. Both vectors are in an encoder's layout. */
export function take(vector: Vector, slots: Int32Array): Vector {
  const { length } = slots;
  const head = { length, validity: vector.validity && takeBits(vector.validity, slots) };
  switch (vector.kind) {
    case 'bits':
      return { ...vector, ...head, values: takeBits(vector.values, slots) };
    case 'numbers': {
      const values = new (vector.values.constructor as Float64ArrayConstructor)(length);
      for (let i = 0; i < length; i++) values[i] = vector.values[slots[i]];
      return { ...vector, ...head, values };
    }
    case 'longs':
    case 'decimals':
      return { ...vector, ...head, words: pickWords(vector.words, slots, vector.kind === 'longs' ? 2 : 4) };
    case 'bytes': {
      const offsets = takeOffsets(vector.offsets, slots);
      const bytes = new Uint8Array(offsets[length]);
      for (let i = 0; i < length; i++) {
        copyBytes(vector.bytes, vector.offsets[slots[i]], vector.offsets[slots[i] + 1], bytes, offsets[i]);
      }
      return { ...vector, ...head, offsets, bytes };
    }
    case 'list':
    case 'map': {
      const offsets = takeOffsets(vector.offsets, slots);
      const inner = new Int32Array(offsets[length]);
      for (let i = 0; i < length; i++) {
        for (let at = offsets[i], from = vector.offsets[slots[i]]; at < offsets[i + 1];) inner[at++] = from++;
      }
      if (vector.kind === 'list') return { ...vector, ...head, offsets, elements: take(vector.elements, inner) };
      return { ...vector, ...head, offsets, keys: take(vector.keys, inner), values: take(vector.values, inner) };
    }
    case 'struct':
      return { ...vector, ...head, children: vector.children.map((child) => take(child, slots)) };
    default:
      return { kind: 'null', length };
  }
}

/** The bytes in the buffers of a vector in an encoder's layout. */
export function bytesIn(vector: Vector): number {
  const parts = Object.values(vector).flat();
  const sizeOf = (part: unknown): number =>
    ArrayBuffer.isView(part) ? part.byteLength : typeof part === 'object' ? bytesIn(part as Vector) : 0;
  return parts.reduce<number>((sum, part) => sum + sizeOf(part), 0);
}

export function takeBits(bits: Uint8Array, slots: Int32Array): Uint8Array {
  const taken = new Uint8Array((slots.length + 7) >> 3);
  for (let i = 0; i < slots.length; i++) if (isBitSet(bits, slots[i])) taken[i >> 3] |= 1 << (i & 7);
  return taken;
}

function takeOffsets(offsets: Int32Array, slots: Int32Array): Int32Array {
  const taken = new Int32Array(slots.length + 1);
  for (let i = 0; i < slots.length; i++) taken[i + 1] = taken[i] + offsets[slots[i] + 1] - offsets[slots[i]];
  return taken;
}
