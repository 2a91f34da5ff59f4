import type { PageBody } from './page-body';

// Parquet's mix of repeated and bit-packed runs, for values of up to 16 bits.

type Small = Uint8Array | Uint16Array;

/** Values are packed in groups of this many. */
const GROUP = 8;
/** A shorter repeat would save little, and would cut the packed run around it in two. */
const SHORTEST_REPEAT = 16;

export function writeRuns(body: PageBody, values: Small, width: number): void {
  // A run's header takes no more than a byte for each value in it.
  body.reserve(Math.ceil(values.length / GROUP) * (width + GROUP));
  let packedFrom = 0;
  for (let start = 0; start < values.length;) {
    const end = endOfRepeat(values, start);
    if (end - start < SHORTEST_REPEAT) {
      start += GROUP;
      continue;
    }
    writePacked(body, values, packedFrom, start, width);
    writeRepeat(body, values[start], end - start, width);
    packedFrom = start = end;
  }
  writePacked(body, values, packedFrom, values.length, width);
}

export function writeRepeat(body: PageBody, value: number, count: number, width: number): void {
  body.reserve(0);
  body.appendVarInt(count << 1);
  body.view.setUint16(body.length, value, true);
  body.length += Math.ceil(width / 8);
}

function endOfRepeat(values: Small, start: number): number {
  if (start + GROUP > values.length) return start;
  const value = values[start];
  // One test for a whole group, since a test for each value would often be guessed wrong.
  let differences = 0;
  for (let i = start + 1; i < start + GROUP; i++) differences |= values[i] ^ value;
  if (differences !== 0) return start;
  let end = start + GROUP;
  while (end < values.length && values[end] === value) end++;
  return end;
}

function writePacked(body: PageBody, values: Small, start: number, end: number, width: number): void {
  if (start === end) return;
  const groups = Math.ceil((end - start) / GROUP);
  body.appendVarInt((groups << 1) | 1);
  const { view } = body;
  let at = body.length;
  let waiting = 0;
  let waitingBits = 0;
  for (let i = start; i < end; i++) {
    waiting |= values[i] << waitingBits;
    waitingBits += width;
    if (waitingBits < 16) continue;
    view.setUint16(at, waiting, true);
    at += 2;
    waiting >>>= 16;
    waitingBits -= 16;
  }
  view.setUint16(at, waiting, true);
  body.length += groups * width;
  body.bytes.fill(0, at + 2, body.length);
}
