// Outside Latin-1, the engine's encoder branches on every character, and cannot tell us of a lone surrogate. Copying
// the code units out and looking each up in a table does both jobs in little more than half the time.

/** What Node's `Buffer` has and no web API does. */
interface NodeBuffers {
  from(buffer: ArrayBufferLike): { write(text: string, encoding: 'utf16le'): number };
  byteLength(text: string): number;
}

export const NodeBuffer = (globalThis as { Buffer?: NodeBuffers }).Buffer;

const UNITS_AT_ONCE = 8192;
const SURROGATE = -1;

const units = new Uint16Array(UNITS_AT_ONCE);
const unitBytes = NodeBuffer?.from(units.buffer);
/** For each code unit, its one to three bytes, lowest first, and their count in the top byte. Filled on first use. */
const UTF8_OF_UNIT = new Int32Array(2 ** 16);

/** Whether `encodeWide` can run here, and a sample of the text says that it will pay. */
export function isWide(text: string): boolean {
  const step = text.length >> 2;
  const sample = text.charCodeAt(0) | text.charCodeAt(step) | text.charCodeAt(2 * step) | text.charCodeAt(3 * step);
  return sample > 0xff && unitBytes !== undefined;
}

/** Writes `text` from `start` on and returns the end, or -1 for a lone surrogate. It may touch 3 bytes past the end. */
export function encodeWide(text: string, view: DataView, start: number): number {
  if (UTF8_OF_UNIT[0] === 0) fillTable();
  let end = start;
  for (let first = 0; first < text.length && end >= 0;) {
    let count = Math.min(text.length - first, UNITS_AT_ONCE);
    unitBytes!.write(text.substring(first, first + count), 'utf16le');
    if (count === UNITS_AT_ONCE && isHighSurrogate(units[count - 1])) count--;
    end = encodeUnits(count, view, end);
    first += count;
  }
  return end;
}

function encodeUnits(count: number, view: DataView, start: number): number {
  let end = start;
  let at = 0;
  while (at < count) {
    const a = UTF8_OF_UNIT[units[at]];
    if (at + 4 <= count) {
      const b = UTF8_OF_UNIT[units[at + 1]];
      const c = UTF8_OF_UNIT[units[at + 2]];
      const d = UTF8_OF_UNIT[units[at + 3]];
      if ((a | b | c | d) !== SURROGATE) {
        end = put(view, put(view, put(view, put(view, end, a), b), c), d);
        at += 4;
        continue;
      }
    }
    if (a !== SURROGATE) {
      end = put(view, end, a);
      at++;
    } else {
      if (at + 1 === count || !isHighSurrogate(units[at]) || units[at + 1] >> 10 !== 0xdc00 >> 10) return -1;
      view.setInt32(end, bytesOfPair(units[at], units[at + 1]), true);
      end += 4;
      at += 2;
    }
  }
  return end;
}

/** Stores a whole entry of the table, whatever its count. The next one overwrites what was too much. */
function put(view: DataView, at: number, entry: number): number {
  view.setInt32(at, entry, true);
  return (at + (entry >> 24)) | 0;
}

function isHighSurrogate(unit: number): boolean {
  return unit >> 10 === 0xd800 >> 10;
}

function bytesOfPair(high: number, low: number): number {
  const point = 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff);
  return 0xf0 | (point >> 18) | (trailing(point >> 12) << 8) | (trailing(point >> 6) << 16) | (trailing(point) << 24);
}

function trailing(bits: number): number {
  return 0x80 | (bits & 0x3f);
}

function fillTable(): void {
  for (let unit = 0; unit < UTF8_OF_UNIT.length; unit++) {
    if (unit < 0x80) UTF8_OF_UNIT[unit] = unit | (1 << 24);
    else if (unit < 0x800) UTF8_OF_UNIT[unit] = 0xc0 | (unit >> 6) | (trailing(unit) << 8) | (2 << 24);
    else UTF8_OF_UNIT[unit] = 0xe0 | (unit >> 12) | (trailing(unit >> 6) << 8) | (trailing(unit) << 16) | (3 << 24);
  }
  UTF8_OF_UNIT.fill(SURROGATE, 0xd800, 0xe000);
}
