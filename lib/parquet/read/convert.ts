import { parseFloat16 } from 'hyparquet/src/convert.js';
import { bytesOf } from '../../arrow/buffers';
import { hexOf } from '../../arrow/bytes';
import type { TimeUnit, Vector } from '../../columns/vector';
import { RowcastError } from '../../errors/rowcast-error';
import { MICROS_PER_DAY } from '../../schema/calendar';
import { corrupt } from '../errors';
import type { LeafNode } from '../schema-tree';
import { annotationOf } from '../leaf-type';
import { countValues, type Strings, type Words } from './values';

const JULIAN_DAY_OF_1970 = 2_440_588;

/** Gives stored values their meaning. `unit` is that of a 64-bit time. */
export function vectorOf({ type, element }: LeafNode, values: Words | Strings, unit: TimeUnit | undefined): Vector {
  const length = countValues(values);
  if (values.kind === 'strings') {
    const { offsets, bytes } = values;
    const each = (index: number): Uint8Array => bytes.subarray(offsets[index], offsets[index + 1]);
    if (type.kind === 'decimal') return { kind: 'decimals', length, wordsPerValue: 4, words: decimalsOf(values) };
    if (type.kind === 'float') {
      return { kind: 'numbers', length, values: new Float32Array(length).map((_, i) => parseFloat16(each(i)) ?? 0) };
    }
    if (annotationOf(element) !== 'UUID') return { kind: 'bytes', length, offsets, bytes };
    return { kind: 'cells', length, values: Array.from({ length }, (_, i) => uuidOf(each(i))) };
  }
  const { words, width } = values;
  const isUnsigned = annotationOf(element)?.startsWith('UINT');
  switch (type.kind) {
    case 'boolean':
      return { kind: 'bits', length, values: bitsOf(words) };
    case 'float':
      return { kind: 'numbers', length, values: new Float32Array(words.buffer, words.byteOffset, length) };
    case 'double':
      return { kind: 'numbers', length, values: new Float64Array(words.buffer, words.byteOffset, length) };
    case 'decimal':
      if (isUnsigned) return { kind: 'decimals', length, wordsPerValue: 4, words: doubledInWidth(values) };
      return { kind: 'decimals', length, wordsPerValue: width as 1 | 2, words };
    case 'long':
      return { kind: 'longs', length, unit, words: width === 1 ? doubledInWidth(values) : words };
    default:
      if (width === 3) return timestampsOfInt96(words, length);
      return width === 2 ? { kind: 'longs', length, unit, words } : { kind: 'numbers', length, values: words };
  }
}

function bitsOf(words: Int32Array): Uint8Array {
  const bits = new Uint8Array((words.length + 7) >> 3);
  for (let i = 0; i < words.length; i++) bits[i >> 3] |= words[i] << (i & 7);
  return bits;
}

/** With as many zero words above it, an unsigned integer reads right as a signed one. */
function doubledInWidth({ words, width }: Words): Int32Array {
  const wide = new Int32Array(2 * words.length);
  for (let i = 0; i < words.length; i++) wide[2 * i - (i % width)] = words[i];
  return wide;
}

/** From big-endian integers of any length. */
function decimalsOf({ offsets, bytes }: Strings): Int32Array {
  const words = new Int32Array(4 * (offsets.length - 1));
  const output = bytesOf(words);
  for (let i = 0; i < offsets.length - 1; i++) {
    const start = offsets[i];
    let at = offsets[i + 1] - 1;
    const sign = at >= start && bytes[start] >= 0x80 ? 0xff : 0;
    for (let byte = 0; byte < 16; byte++, at--) output[16 * i + byte] = at >= start ? bytes[at] : sign;
    let fits = words[4 * i + 3] < 0 === sign > 0;
    for (; at >= start; at--) fits &&= bytes[at] === sign;
    if (!fits) throw corrupt('a decimal has more digits than its column allows');
  }
  return words;
}

function uuidOf(bytes: Uint8Array): string {
  return hexOf(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/**
 * INT96 is the nanosecond of a Julian day. Nanoseconds since 1970 wrap outside the years 1677 to 2262, so the result
 * counts microseconds, unless a value has finer digits.
 */
function timestampsOfInt96(stored: Int32Array, length: number): Vector {
  const words = new Int32Array(2 * length);
  const times = new BigInt64Array(words.buffer);
  const nanosOfDay = (i: number): number => stored[3 * i + 1] * 2 ** 32 + (stored[3 * i] >>> 0);
  let hasNanos = false;
  for (let i = 0; i < length; i++) {
    const nanos = nanosOfDay(i);
    hasNanos ||= nanos % 1000 !== 0;
    // The store wraps at 64 bits, which undoes the overflow with which Spark writes its last years.
    times[i] = BigInt(stored[3 * i + 2] - JULIAN_DAY_OF_1970) * MICROS_PER_DAY + BigInt(Math.trunc(nanos / 1000));
  }
  if (!hasNanos) return { kind: 'longs', length, words };
  for (let i = 0; i < length; i++) {
    const nanos = times[i] * 1000n + BigInt(nanosOfDay(i) % 1000);
    times[i] = nanos;
    if (times[i] !== nanos) {
      const reason = 'The column mixes nanoseconds with years outside 1677 to 2262. Write it in microseconds.';
      throw new RowcastError('NUMERIC_VALUE_OUT_OF_RANGE', reason);
    }
  }
  return { kind: 'longs', length, words, unit: 'nanosecond' };
}
