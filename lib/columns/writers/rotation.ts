import type { ArrayClass, Memory } from './scratch';

/** Less than Parquet's `LARGE_BYTES`, from which on a writer keeps a value's memory and does not copy it. */
const LARGEST_SLAB = 12 * 2 ** 20;

/**
 * Memory for a stream of batches, each of which is done with before the next is full. Two slabs take turns. New buffers
 * for every batch would set off full collections, which take as long as the user's heap is large.
 */
export class Rotation implements Memory {
  private slab = new Uint8Array(0);
  private resting = this.slab;
  /** What the open batch has asked for, whether the slab had room or not. A multiple of 8. */
  private wanted = 0;
  /** What the last batch asked for. */
  private needed = 0;

  allocate<A>(Class: ArrayClass<A>, length: number): A {
    const size = length * Class.BYTES_PER_ELEMENT;
    const start = this.claim(size);
    if (start < 0) return new Class(length);
    this.slab.fill(0, start, start + size);
    return new Class(this.slab.buffer, start, length);
  }

  allocateDirty(size: number): Uint8Array {
    const start = this.claim(size);
    return start < 0 ? new Uint8Array(size) : this.slab.subarray(start, start + size);
  }

  /** The next batch takes the memory of the one before this. */
  turn(): void {
    [this.slab, this.resting] = [this.resting, this.slab];
    [this.needed, this.wanted] = [Math.min(this.wanted, LARGEST_SLAB), 0];
  }

  /** Where the bytes start, or -1 if there is no room. */
  private claim(size: number): number {
    const { wanted: start, needed } = this;
    if (this.slab.length < needed) this.slab = new Uint8Array(Math.min(needed + (needed >> 2), LARGEST_SLAB));
    this.wanted += 8 * Math.ceil(size / 8);
    return this.wanted <= this.slab.length ? start : -1;
  }
}
