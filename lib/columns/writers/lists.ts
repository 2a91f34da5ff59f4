import { MAX_EMPTY_SLOTS, type Vector } from '../vector';
import { BatchOverflow, Column, firstOf, NO_OFFSETS, SizeGuess, type Usage, type Fill } from './column';

const MAX_ELEMENTS = 2 ** 28;

/** Arrays, with one child for the elements, and maps, with one for the keys and one for the values. */
export class ListColumn extends Column {
  readonly slotBytes = 4;
  private readonly elementBytes: number;
  private readonly maxElements: number;
  private offsets = NO_OFFSETS;
  private elementCount = 0;
  private elementCapacity = 0;
  private readonly guess = new SizeGuess();

  constructor(
    readonly children: readonly Column[],
    usage: Usage,
  ) {
    super(usage);
    this.elementBytes = children.reduce((sum, child) => sum + child.slotBytes, 1);
    this.maxElements = children.every((child) => child.slotBytes === 0) ? MAX_EMPTY_SLOTS : MAX_ELEMENTS;
  }

  /** Gives the slot `count` elements, and returns the index of the first in the children. */
  open(index: number, count: number): number {
    const start = this.offsets[index];
    if (start + count > this.elementCapacity) this.growElements(start + count);
    this.offsets[index + 1] = this.elementCount = start + count;
    this.usage.bytes += count * this.elementBytes;
    return start;
  }

  /** Gives the slot that was opened last one more element, and returns its index in the children. */
  append(index: number): number {
    const element = this.elementCount;
    if (element === this.elementCapacity) this.growElements(element + 1);
    this.offsets[index + 1] = this.elementCount = element + 1;
    this.usage.bytes += this.elementBytes;
    return element;
  }

  override blankWriter(): Fill {
    return (index) => (this.offsets[index + 1] = this.offsets[index]);
  }

  override erase(start: number, end: number): void {
    super.erase(start, end);
    for (const child of this.children) child.erase(this.offsets[start], this.elementCount);
    this.elementCount = this.offsets[start];
  }

  protected take(length: number, validity: Uint8Array | undefined): Vector {
    const offsets = firstOf(this.offsets, length + 1);
    const first = this.children[0].finish(offsets[length]);
    const second = this.children.at(1)?.finish(offsets[length]);
    this.guess.note(length, offsets[length]);
    this.offsets = NO_OFFSETS;
    this.elementCount = this.elementCapacity = 0;
    return second === undefined
      ? { kind: 'list', length, validity, offsets, elements: first }
      : { kind: 'map', length, validity, offsets, keys: first, values: second };
  }

  protected grow(capacity: number): void {
    this.offsets = this.enlarged(this.offsets, capacity + 1);
  }

  private growElements(needed: number): void {
    if (needed > this.maxElements) throw new BatchOverflow(`${this.maxElements} elements`);
    const expected = Math.max(this.guess.forSlots(this.capacity), this.capacity);
    this.elementCapacity = Math.min(Math.max(needed, 2 * this.elementCapacity, expected), this.maxElements);
    for (const child of this.children) child.reserve(this.elementCapacity);
  }
}
