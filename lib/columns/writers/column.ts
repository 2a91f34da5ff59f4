import { Fault } from '../../errors/fault';
import type { LeafPlan } from '../../types/plan';
import type { Vector } from '../vector';
import type { ArrayClass, Memory } from './scratch';

/** Checks a value and stores it in a slot. Slots are written in order, and the last one may be written again. */
export type Write = (index: number, value: unknown) => void;

/** Writes a slot that takes no value. */
export type Fill = (index: number) => void;

/** The memory of the open batch, which all its columns share. */
export interface Usage {
  /** What it holds so far. Columns add what varies from row to row. */
  bytes: number;
  scratch?: Memory;
}

/** A row does not fit in the open batch. It is at fault only if it does not fit in an empty one either. */
export class BatchOverflow extends Fault {
  constructor(limit: string) {
    super('LIMIT_EXCEEDED', `This row takes a column past ${limit} in one batch. Split the value over several rows.`);
  }
}

const NO_BITS: Uint8Array = new Uint8Array(0);

/** The offsets of a column with no slots. */
export const NO_OFFSETS: Int32Array = new Int32Array(1);

/**
 * One column, written a batch at a time. Its writers check no bounds and clear nothing, and are right because:
 *
 * - Whoever owns the column calls `reserve` before writing a slot: the batch for a table, a list for its elements.
 * - Slots are written in rising order with no gap, each by a writer, a null writer or a blank writer. So the offset
 *   at which a slot starts is always set by the slot before it.
 * - The values and null bits past the last slot are zeros. So setting a bit is an OR, and a null needs no value.
 * - A row that fails may leave a part of itself behind. `erase` restores the zeros before that slot is written again.
 * - `reserve` and `finish` replace the buffers, so a writer reaches them through the column on every call.
 * - An empty column holds buffers that all columns share, and never writes to them. A finished vector may still
 *   have those, so whoever gives its buffers away copies the ones that hold no slot.
 */
export abstract class Column {
  /** The bytes that every slot takes, whatever its value. */
  abstract readonly slotBytes: number;
  protected capacity = 0;
  /** The opposite of Arrow's validity, so that writing a value need not touch it. It grows only when a null comes. */
  private readonly nulls = { bits: NO_BITS };

  constructor(protected readonly usage: Usage) {}

  /** Makes room for `length` slots in all. */
  reserve(length: number): void {
    if (length <= this.capacity) return;
    this.capacity = Math.max(length, 2 * this.capacity);
    this.grow(this.capacity);
  }

  /** Marks a slot as null, and fills it as a blank. */
  nullWriter(): Fill {
    // Held apart, so that the function below sees one shape of object, whatever the class of the column.
    const { nulls } = this;
    const writeBlank = this.blankWriter();
    return (index) => {
      if (index >> 3 >= nulls.bits.length) nulls.bits = this.enlarged(nulls.bits, bytesForBits(this.capacity));
      nulls.bits[index >> 3] |= 1 << (index & 7);
      writeBlank(index);
    };
  }

  /** Clears the slots from `start` to `end`, which are the last that were written. */
  erase(start: number, end: number): void {
    clearBits(this.nulls.bits, start, end);
  }

  /** Fills a slot that holds no value: a null, or a field of a null struct. Fresh and erased slots hold zeros. */
  blankWriter(): Fill {
    return doNothing;
  }

  /** Hands over the first `length` slots, with their buffers. The column is then empty, and its writers still work. */
  finish(length: number): Vector {
    const vector = this.take(length, this.validity(length));
    this.capacity = 0;
    this.nulls.bits = NO_BITS;
    return vector;
  }

  /** Gives the buffers away as a vector, and goes back to the shared empty ones. */
  protected abstract take(length: number, validity: Uint8Array | undefined): Vector;

  /** Replaces the buffers by ones for `capacity` slots, with the same contents and then zeros. */
  protected abstract grow(capacity: number): void;

  /** A longer typed array that starts with the same elements. */
  protected enlarged<A extends Copyable<A>>(array: A, length: number): A {
    const Class = array.constructor as ArrayClass<A>;
    const larger = this.usage.scratch?.allocate(Class, length) ?? new Class(length);
    if (array.length > 0) larger.set(array);
    return larger;
  }

  /** Undefined when no slot is null. The spare bits of the last byte are zeros, so that equal data gives equal bytes. */
  private validity(length: number): Uint8Array | undefined {
    const { bits } = this.nulls;
    if (bits === NO_BITS || bits.every((byte) => byte === 0)) return undefined;
    const validity = new Uint8Array(bytesForBits(length));
    for (let byte = 0; byte < validity.length; byte++) validity[byte] = ~(bits[byte] ?? 0);
    return clearBits(validity, length, length + 1);
  }
}

export abstract class LeafColumn extends Column {
  abstract writer(form: LeafPlan['form']): Write;
}

export function bytesForBits(count: number): number {
  return (count + 7) >>> 3;
}

/** Clears from bit `start` to the end of the byte that has bit `end`. */
export function clearBits(bits: Uint8Array, start: number, end: number): Uint8Array {
  if (start >> 3 < bits.length) bits[start >> 3] &= (1 << (start & 7)) - 1;
  return bits.fill(0, (start >> 3) + 1, (end >> 3) + 1);
}

function doNothing(): void {}

interface Copyable<A> {
  readonly length: number;
  set(source: A): void;
}

/** The first elements of a typed array. Taking a view of a small array is slow, so a full one stays as it is. */
export function firstOf<A extends { length: number; subarray(start: number, end: number): A }>(
  array: A,
  length: number,
): A {
  return array.length === length ? array : array.subarray(0, length);
}

/** Guesses the size of a buffer from the last batch, so that a similar batch never has to grow. */
export class SizeGuess {
  private slots = 1;
  private size = 0;

  note(slots: number, size: number): void {
    this.slots = Math.max(slots, 1);
    this.size = size;
  }

  /** Never much more than last time, because a few large values say little about many. */
  forSlots(slots: number): number {
    const size = Math.ceil(this.size * Math.min(slots / this.slots, 1));
    return size + (size >> 3);
  }
}
