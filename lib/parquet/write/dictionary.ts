import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import type { BytesVector } from '../../columns/vector';

const MAX_ENTRIES = 2 ** 14;
const MAX_BYTES = 2 ** 20;
/** Bounds the time that values chosen to collide can take. */
const MAX_PROBES = 64;
const BUCKET_MASK = 2 * MAX_ENTRIES - 1;

/** The distinct strings of one column chunk. */
export class Dictionary {
  /** Where each entry's bytes start in the page, and where the last ones end. Four bytes of length come before each. */
  private readonly starts = [4];
  /** An open hash table of entry numbers, counted from 1. */
  private readonly buckets = new Uint16Array(BUCKET_MASK + 1);
  private readonly writer = new ByteWriter();
  private stored = this.writer.getBytes();
  /** The entries that pages refer to. A page that was given up may have added more. */
  size = 0;

  /** The body of the dictionary page. */
  get page(): Uint8Array {
    return this.stored.subarray(0, this.starts[this.size] - 4);
  }

  /** The entry of each slot. Undefined when too few values repeat; the dictionary then takes no more. */
  encode({ offsets, bytes }: BytesVector, slots: Int32Array): Int32Array | undefined {
    let { size } = this;
    const indexes = new Int32Array(slots.length);
    const limit = this.size === 0 ? Math.min(MAX_ENTRIES, slots.length / 2) : MAX_ENTRIES;
    for (let i = 0; i < slots.length; i++) {
      const index = this.indexOf(bytes, offsets[slots[i]], offsets[slots[i] + 1]);
      if (index < 0 || index >= limit) return undefined;
      if (index === size) size++;
      indexes[i] = index;
    }
    this.size = size;
    return indexes;
  }

  private indexOf(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0x811c9dc5 | 0; // FNV-1a
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
    hash ^= hash >>> 15;
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const bucket = (hash + probe) & BUCKET_MASK;
      const index = this.buckets[bucket] - 1;
      if (index < 0) return this.add(bucket, bytes.subarray(start, end));
      if (this.holds(index, bytes, start, end)) return index;
    }
    return -1;
  }

  private holds(index: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { stored, starts } = this;
    let at = starts[index];
    if (starts[index + 1] - 4 - at !== end - start) return false;
    for (let i = start; i < end; i++) if (stored[at++] !== bytes[i]) return false;
    return true;
  }

  private add(bucket: number, value: Uint8Array): number {
    if (this.stored.length + value.length > MAX_BYTES) return -1;
    this.writer.appendUint32(value.length);
    this.writer.appendBytes(value);
    this.stored = this.writer.getBytes();
    this.buckets[bucket] = this.starts.length;
    return this.starts.push(this.stored.length + 4) - 2;
  }
}
