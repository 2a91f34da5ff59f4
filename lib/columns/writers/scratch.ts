const SLAB_BYTES = 2 ** 16;
const LARGEST_BLOCK = 2 ** 26;
const MOST_IN_BLOCKS = 2 ** 28;

export interface ArrayClass<A> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): A;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): A;
}

/** Where the buffers of batches come from, if they need not last. */
export interface Memory {
  /** An array of zeros. */
  allocate<A>(Class: ArrayClass<A>, length: number): A;
  /** At least `size` bytes, which may hold anything. */
  allocateDirty(size: number): Uint8Array;
  /** Is told when a batch is full. */
  turn?(): void;
}

/**
 * Memory for batches that are copied before their call returns, so that the next call can use it again. A small buffer
 * of its own costs a column as much as several rows do. A large one costs a fault for each page, and full collections.
 */
export class Scratch implements Memory {
  private readonly slab = new ArrayBuffer(SLAB_BYTES);
  private readonly slabBytes = new Uint8Array(this.slab);
  /** The slab holds zeros from here on. A multiple of 8. */
  private used = 0;
  private readonly lentBlocks: Uint8Array[] = [];
  /** Held weakly, so that the collector frees them once the program is at other work. */
  private idleBlocks: WeakRef<Uint8Array[]> | undefined = undefined;

  allocate<A>(Class: ArrayClass<A>, length: number): A {
    const start = this.used;
    const size = length * Class.BYTES_PER_ELEMENT;
    if (start + size > SLAB_BYTES) return new Class(length);
    this.used += (size + 7) & ~7;
    return new Class(this.slab, start, length);
  }

  allocateDirty(size: number): Uint8Array {
    if (size <= SLAB_BYTES || size > LARGEST_BLOCK) return this.allocate(Uint8Array, size);
    const idle = this.idleBlocks?.deref() ?? [];
    const at = idle.findIndex(({ length }) => length >= size);
    const block = at < 0 ? new Uint8Array(size) : idle.splice(at, 1)[0];
    this.lentBlocks.push(block);
    return block;
  }

  /** Takes back, once `action` ends, all that was allocated during it. Calls may nest. */
  during<T>(action: () => T): T {
    const [start, blocks] = [this.used, this.lentBlocks.length];
    try {
      return action();
    } finally {
      this.slabBytes.fill(0, start, this.used);
      this.used = start;
      if (this.lentBlocks.length > blocks) this.keep(this.lentBlocks.splice(blocks));
    }
  }

  /** The smallest come first, so that the first block that fits a request fits it best. */
  private keep(returned: readonly Uint8Array[]): void {
    if (typeof WeakRef === 'undefined') return;
    // One list for as long as it lives: a new one would keep its blocks alive until the end of the turn.
    const idle = this.idleBlocks?.deref() ?? (this.idleBlocks = new WeakRef<Uint8Array[]>([])).deref()!;
    for (const block of returned) idle.push(block);
    idle.sort((a, b) => a.length - b.length);
    let total = idle.reduce((sum, { length }) => sum + length, 0);
    while (total > MOST_IN_BLOCKS) total -= idle.pop()!.length;
  }
}
