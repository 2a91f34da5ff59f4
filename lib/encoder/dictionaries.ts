import { isBitSet, type DictionaryVector, type NumberArray, type Read, type Vector } from '../columns/vector';
import type { Match } from '../schema/resolve';
import type { Plan } from '../types/plan';

/** A table for a dictionary that is larger still would cost a short batch more than it could save. */
const MOST_ENTRIES_PER_SLOT = 128;

/** One dictionary serves many batches, so what was made of its entries lasts as long as it does. */
const knownByValues = new WeakMap<Vector, { plan: Plan; match: Match; entries: unknown[] }>();

/** A table for the values that were read from a dictionary's entries, unless none of them could be shared. */
export function knownEntries(plan: Plan, match: Match, { values, length }: DictionaryVector): unknown[] | undefined {
  const inner = plan.kind === 'nullable' ? plan.inner : plan;
  // What an injection gives may change with time, so it is kept for one batch only.
  if (inner.kind === 'mapped') return values.length <= 2 * length ? new Array(values.length) : undefined;
  if (inner.kind !== 'leaf' || inner.form !== 'cell' || match.kind !== 'leaf') return undefined;
  const isReady = values.kind === 'cells' && values.trusted && inner.type.kind === 'string';
  if (isReady && match.source.kind === 'string' && Array.isArray(values.values)) return values.values;
  const last = knownByValues.get(values);
  if (last?.plan === plan && last.match === match) return last.entries;
  if (values.length > MOST_ENTRIES_PER_SLOT * length) return undefined;
  const entries = new Array<unknown>(values.length);
  knownByValues.set(values, { plan, match, entries });
  return entries;
}

/** The functions look alike, but the engine specialises each for the arrays that it has seen. */
export function numberLookup(numbers: NumberArray, { indexes, validity }: DictionaryVector, onNull: Read): Read {
  if (numbers instanceof Float64Array)
    return (index) => (validity === undefined || isBitSet(validity, index) ? numbers[indexes[index]] : onNull(index));
  if (numbers instanceof Int32Array)
    return (index) => (validity === undefined || isBitSet(validity, index) ? numbers[indexes[index]] : onNull(index));
  return (index) => (validity === undefined || isBitSet(validity, index) ? numbers[indexes[index]] : onNull(index));
}
