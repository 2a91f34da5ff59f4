import type { Batch, ListVector, MapVector, Vector } from '../../columns/vector';
import type { SchemaNode, LeafNode, StructNode } from '../schema-tree';

/** One leaf of one batch, in Parquet's terms. */
export interface Strip {
  readonly vector: Vector;
  /** The slots of `vector` that are stored, in order. */
  readonly slots: Int32Array;
  readonly entries: number;
  /** Undefined when every entry has a value. */
  readonly definitions?: Uint8Array;
  /** Undefined outside lists. */
  readonly repetitions?: Uint8Array;
}

/** The entries on their way down to a leaf. Each is a slot of the current vector, or `~level` once it has ended. */
interface Trail {
  readonly slots: Int32Array;
  readonly repetitions?: Uint8Array;
  readonly mayHaveEnded?: boolean;
}

/** Splits a batch into one strip for each leaf, in the order of the columns. It works a level at a time. */
export function shred(root: StructNode, batch: Batch): Strip[] {
  return descend(root, batch, { slots: firstSlots(batch.length) });
}

/** The numbers from 0 up to `count`. */
export function firstSlots(count: number): Int32Array {
  const slots = new Int32Array(count);
  for (let slot = 0; slot < count; slot++) slots[slot] = slot;
  return slots;
}

function descend(node: SchemaNode, vector: Vector, above: Trail): Strip[] {
  const trail = node.nullable ? endAtNulls(above, vector, node.defined - 1) : above;
  if (node.kind === 'leaf') return [stripOf(node, inMicros(vector), trail)];
  if (vector.kind === 'struct') return node.children.flatMap((child, i) => descend(child, vector.children[i], trail));
  const list = vector as ListVector | MapVector;
  const children = list.kind === 'list' ? [list.elements] : [list.keys, list.values];
  const inner = enterLists(trail, list.offsets, node);
  return node.children.flatMap((child, i) => descend(child, children[i], inner));
}

/** Spark takes a time of day in nanoseconds from Arrow, and in microseconds from Parquet. */
function inMicros(vector: Vector): Vector {
  if (vector.kind !== 'longs' || vector.unit !== 'nanosecond') return vector;
  const micros = new BigInt64Array(vector.words.buffer, vector.words.byteOffset, vector.length).map(
    (nanos) => nanos / 1000n,
  );
  return { ...vector, unit: 'microsecond', words: new Int32Array(micros.buffer) };
}

function endAtNulls(trail: Trail, { kind, validity }: Vector, level: number): Trail {
  if (validity === undefined && kind !== 'null') return trail;
  const slots = trail.slots.slice();
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i];
    if (slot < 0) continue;
    // All ones for a value and none for a null. Nulls fall at random, where a branch would often be guessed wrong.
    const kept = validity === undefined ? 0 : -((validity[slot >> 3] >> (slot & 7)) & 1);
    slots[i] = (slot & kept) | (~level & ~kept);
  }
  return { slots, repetitions: trail.repetitions, mayHaveEnded: true };
}

function enterLists(outer: Trail, offsets: Int32Array, { defined, depth }: SchemaNode): Trail {
  const capacity = outer.slots.length + offsets[offsets.length - 1];
  const slots = new Int32Array(capacity);
  const repetitions = new Uint8Array(capacity).fill(depth + 1);
  let count = 0;
  for (let i = 0; i < outer.slots.length; i++) {
    const slot = outer.slots[i];
    repetitions[count] = outer.repetitions === undefined ? 0 : outer.repetitions[i];
    if (slot < 0) slots[count++] = slot;
    else if (offsets[slot] === offsets[slot + 1]) slots[count++] = ~defined;
    else for (let element = offsets[slot]; element < offsets[slot + 1]; element++) slots[count++] = element;
  }
  return { slots: slots.subarray(0, count), repetitions: repetitions.subarray(0, count), mayHaveEnded: true };
}

function stripOf({ defined }: LeafNode, vector: Vector, { slots, repetitions, mayHaveEnded }: Trail): Strip {
  const entries = slots.length;
  if (!mayHaveEnded) return { vector, slots, entries };
  const definitions = new Uint8Array(entries);
  const stored = new Int32Array(entries);
  let count = 0;
  for (let i = 0; i < entries; i++) {
    const slot = slots[i];
    const ended = slot >> 31;
    definitions[i] = (~slot & ended) | (defined & ~ended);
    stored[count] = slot;
    count += 1 + ended;
  }
  return { vector, slots: stored.subarray(0, count), entries, definitions, repetitions };
}
