import type { BytesVector } from '../vector';

export type ReadString = (index: number) => string;

const MOST_TABLE_BITS = 10;
const FEWEST_SLOTS = 256;
const LONGEST_REUSED = 32;
/** How far the misses may run ahead of the hits before a column counts as one without repeats. */
const PATIENCE = 128;
const MOST_CREDIT = 2 << MOST_TABLE_BITS;

/**
 * Decoding is bound by the collector, so a short value that repeats (a city, a tag, a map's key) gives the same
 * string again. A column that shows no repeats soon goes to `read` for good.
 */
export function reusingRepeats(vector: BytesVector, read: ReadString): ReadString {
  const { offsets, bytes, length } = vector;
  if (length < FEWEST_SLOTS) return read;
  // A quarter of the slots or less, since a wide table has thousands of short columns.
  const bits = Math.min(29 - Math.clz32(length), MOST_TABLE_BITS);
  const strings = new Array<string | undefined>(1 << bits);
  const slots = new Array<number>(1 << bits);
  let credit = PATIENCE;
  return (index) => {
    if (credit === 0) return read(index);
    const start = offsets[index];
    const size = offsets[index + 1] - start;
    credit--;
    if (size > LONGEST_REUSED) return read(index);
    const place = hashOf(bytes, start, size) >>> (32 - bits);
    const known = strings[place];
    if (known !== undefined && holds(vector, slots[place], start, size)) {
      credit = Math.min(credit + 3, MOST_CREDIT);
      return known;
    }
    const text = read(index);
    strings[place] = text;
    slots[place] = index;
    return text;
  };
}

function hashOf(bytes: Uint8Array, start: number, size: number): number {
  let hash = size;
  for (let at = start; at < start + size; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
  return Math.imul(hash, 0x9e3779b1);
}

/** Whether the slot holds the same bytes as those from `start`. */
function holds({ offsets, bytes }: BytesVector, slot: number, start: number, size: number): boolean {
  const other = offsets[slot];
  if (offsets[slot + 1] - other !== size) return false;
  for (let at = 0; at < size; at++) if (bytes[other + at] !== bytes[start + at]) return false;
  return true;
}
