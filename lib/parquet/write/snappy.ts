import { snappyCompressor } from 'hysnappy';
import { isLarge, lasting, lengthOf, slicesOf } from './page-body';

// A Snappy stream is its length, and then elements that only look back. So streams join once their lengths are cut off.

/** The tag of bytes that are stored as they are, with their count in the next four. */
const LITERAL = 63 << 2;
/** So much of a large page's slice is tried, before the rest is. */
const SAMPLE_BYTES = 2 ** 16;

let compressor: ReturnType<typeof snappyCompressor> | undefined;

export function compressSnappy(page: readonly Uint8Array[]): Uint8Array[] {
  const compress = (compressor ??= snappyCompressor());
  if (!isLarge(page)) return [compress(page[0])];
  const elements = slicesOf(page).flatMap((slice) => {
    const sample = slice.subarray(0, SAMPLE_BYTES);
    // This spares a second copy of a large cell that will not shrink.
    if (compress(sample).length >= sample.length) return [literalTag(slice.length), slice];
    const stream = compress(slice);
    return [stream.subarray(varInt(slice.length).length)];
  });
  return [varInt(lengthOf(page)), ...elements];
}

/** A stream that holds the page uncompressed. */
export function storeSnappy(page: readonly Uint8Array[]): Uint8Array[] {
  const length = lengthOf(page);
  return length === 0 ? [varInt(0)] : [varInt(length), literalTag(length), ...lasting(page)];
}

function literalTag(length: number): Uint8Array {
  const count = length - 1;
  return Uint8Array.of(LITERAL, count, count >> 8, count >> 16, count >> 24);
}

function varInt(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value >= 0x80; value >>>= 7) bytes.push(value | 0x80);
  return Uint8Array.of(...bytes, value);
}
