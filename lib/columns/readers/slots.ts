import { isBitSet, type Vector } from '../vector';

/** Gives undefined for a null. */
export type ReadSlot<T> = (index: number) => T | undefined;

/** Reads a vector with what `bind` gives for its values, which is never asked for a null. It looks through dictionaries. */
export function slotReader<T>(vector: Vector | undefined, bind: (values: Vector) => ReadSlot<T>): ReadSlot<T> {
  if (vector === undefined || vector.kind === 'null') return () => undefined;
  let read: ReadSlot<T>;
  if (vector.kind === 'dictionary') {
    const entry = slotReader(vector.values, bind);
    read = (index) => entry(vector.indexes[index]);
  } else {
    read = bind(vector);
  }
  if (vector.kind === 'cells') return (index) => ((vector.values[index] ?? null) === null ? undefined : read(index));
  const { validity } = vector;
  return validity === undefined ? read : (index) => (isBitSet(validity, index) ? read(index) : undefined);
}
