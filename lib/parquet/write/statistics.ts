import type { Statistics } from 'hyparquet';
import { joinBytes } from '../../arrow/bytes';
import type { BytesVector, NumberArray, Vector } from '../../columns/vector';
import type { Strip } from './shred';

type Bound = number | bigint | Uint8Array;

/** Longer bounds would swell the footer, so a chunk whose extremes are longer goes without. */
export const LONGEST_BOUND = 256;

/** The nulls and the extremes of a column chunk, by which Spark skips row groups that a filter rules out. */
export class ChunkStatistics {
  private nulls = 0;
  private min: Bound | undefined;
  private max: Bound | undefined;
  private hasBounds = true;

  /** `candidates` are the slots that may hold a new extreme. */
  add({ vector, slots, entries }: Strip, candidates: Int32Array): void {
    this.nulls += entries - slots.length;
    if (candidates.length === 0 || !this.hasBounds) return;
    const bounds = boundsOf(vector, candidates);
    if (bounds === undefined) {
      this.hasBounds = false;
      return;
    }
    if (this.min === undefined || isLess(bounds[0], this.min)) this.min = bounds[0];
    if (this.max === undefined || isLess(this.max, bounds[1])) this.max = bounds[1];
  }

  finish(): Statistics {
    const null_count = BigInt(this.nulls);
    const { min, max } = this;
    const isLong = (bound?: Bound): boolean => bound instanceof Uint8Array && bound.length > LONGEST_BOUND;
    if (!this.hasBounds || isLong(min) || isLong(max)) return { null_count };
    // The format asks that a zero bound cover both zeros.
    return { null_count, min_value: min === 0 ? -0 : min, max_value: max === 0 ? 0 : max };
  }
}

function isLess(a: Bound, b: Bound): boolean {
  if (!(a instanceof Uint8Array)) return a < (b as number | bigint);
  const both = joinBytes([a, b as Uint8Array]);
  return bytesAreLess(both, Int32Array.of(0, a.length, both.length), 0, 1);
}

function boundsOf(vector: Vector, slots: Int32Array): Bound[] | undefined {
  switch (vector.kind) {
    case 'numbers':
      return numberBounds(vector.values, slots);
    case 'longs':
      return wordBounds(vector.words, 2, slots);
    case 'decimals':
      return wordBounds(vector.words, vector.wordsPerValue, slots);
    case 'bytes':
      return byteBounds(vector, slots);
    default:
      return undefined;
  }
}

/** Spark sorts NaN above every number and Parquet leaves it out, so no bounds are right for both. */
function numberBounds(values: NumberArray, slots: Int32Array): number[] | undefined {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < slots.length; i++) {
    const value = values[slots[i]];
    if (Number.isNaN(value)) return undefined;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

function wordBounds(words: Int32Array, width: number, slots: Int32Array): bigint[] {
  let min = slots[0] * width;
  let max = min;
  for (let i = 1; i < slots.length; i++) {
    const at = slots[i] * width;
    if (wordsAreLess(words, at, min, width)) min = at;
    else if (wordsAreLess(words, max, at, width)) max = at;
  }
  const joined = (at: number): bigint =>
    words.subarray(at, at + width).reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n);
  return [min, max].map((at) => BigInt.asIntN(32 * width, joined(at)));
}

function wordsAreLess(words: Int32Array, a: number, b: number, width: number): boolean {
  let word = width - 1;
  if (words[a + word] !== words[b + word]) return words[a + word] < words[b + word];
  while (word > 0 && words[a + word] === words[b + word]) word--;
  return words[a + word] >>> 0 < words[b + word] >>> 0;
}

function byteBounds({ offsets, bytes }: BytesVector, slots: Int32Array): Uint8Array[] {
  let min = slots[0];
  let max = min;
  for (let i = 1; i < slots.length; i++) {
    if (bytesAreLess(bytes, offsets, slots[i], min)) min = slots[i];
    else if (bytesAreLess(bytes, offsets, max, slots[i])) max = slots[i];
  }
  // One byte over the limit is enough to order a long value and to know it for long.
  const copy = (start: number, end: number): Uint8Array => bytes.slice(start, Math.min(end, start + LONGEST_BOUND + 1));
  return [min, max].map((slot) => copy(offsets[slot], offsets[slot + 1]));
}

function bytesAreLess(bytes: Uint8Array, offsets: Int32Array, a: number, b: number): boolean {
  const aEnd = offsets[a + 1];
  const bEnd = offsets[b + 1];
  for (let i = offsets[a], j = offsets[b]; j < bEnd; i++, j++) {
    if (i === aEnd) return true;
    if (bytes[i] !== bytes[j]) return bytes[i] < bytes[j];
  }
  return false;
}
