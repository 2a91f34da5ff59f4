import { snappyCompressor } from 'hysnappy';
import { lengthOf, slicesOf } from './page-body';

// A Snappy stream is its length, and then elements that only look back. So streams join once their lengths are cut off.

/** The tag of bytes that are stored as they are, with their count in the next four. */
const LITERAL = 63 << 2;

let compressor: ReturnType<typeof snappyCompressor> | undefined;

export function compressSnappy(page: readonly Uint8Array[]): Uint8Array[] {
  const compress = (compressor ??= snappyCompressor());
  const streams = slicesOf(page).map((slice) => compress(slice));
  if (streams.length === 1) return streams;
  return [
    varInt(lengthOf(page)),
    ...streams.map((stream) => stream.subarray(stream.findIndex((byte) => byte < 0x80) + 1)),
  ];
}

/** A stream that holds the page uncompressed. */
export function storeSnappy(page: readonly Uint8Array[]): Uint8Array[] {
  const length = lengthOf(page);
  if (length === 0) return [varInt(0)];
  const count = length - 1;
  const head = Uint8Array.of(...varInt(length), LITERAL, count, count >> 8, count >> 16, count >> 24);
  return [head, ...page.map((piece) => piece.slice())];
}

function varInt(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value >= 0x80; value >>>= 7) bytes.push(value | 0x80);
  return Uint8Array.of(...bytes, value);
}
