import { stringReader } from '../../columns/readers/strings';
import { isBitSet, type BytesVector, type Vector } from '../../columns/vector';
import { pickWords } from '../../arrow/bytes';
import { countValues, type Strings, type Values, type Words } from './values';

/** The slots that a part of a type has in one batch, and which of them are not null. */
export interface Slots {
  readonly length: number;
  readonly validity: Uint8Array | undefined;
}

/** Builds the vectors of one leaf. Parquet leaves nulls out, and a vector has a slot for each. */
export class LeafVectors {
  private dictionary: Words | Strings | undefined;
  private entries!: Vector;

  constructor(
    private readonly isText: boolean,
    private readonly convert: (values: Words | Strings) => Vector,
  ) {}

  build(values: Values, { length, validity }: Slots): Vector {
    if (countValues(values) === 0) return { kind: 'null', length };
    if (values.kind === 'lookups') {
      if (values.dictionary !== this.dictionary) {
        const entries = this.convert((this.dictionary = values.dictionary));
        this.entries = this.isText && entries.kind === 'bytes' ? decodedOnce(entries) : entries;
      }
      const indexes = validity ? pickWords(values.indexes, ranksOf(validity, length), 1) : values.indexes;
      return { kind: 'dictionary', length, validity, indexes, values: this.entries };
    }
    const dense = this.convert(values);
    return validity ? spread(dense, validity, length) : dense;
  }
}

/** A dictionary serves many batches, and their rows can share its strings. */
function decodedOnce(entries: BytesVector): Vector {
  const { length } = entries;
  const read = stringReader(entries);
  try {
    return { kind: 'cells', length, trusted: true, values: Array.from({ length }, (_, index) => read(index)) };
  } catch {
    // Bad UTF-8 is reported at the rows that use it.
    return entries;
  }
}

function spread(dense: Vector, validity: Uint8Array, length: number): Vector {
  const ranks = ranksOf(validity, length);
  switch (dense.kind) {
    case 'bytes': {
      const offsets = new Int32Array(length + 1);
      offsets[0] = dense.offsets[0];
      for (let i = 0; i < length; i++) offsets[i + 1] = ranks[i] < 0 ? offsets[i] : dense.offsets[ranks[i] + 1];
      return { kind: 'bytes', length, validity, offsets, bytes: dense.bytes };
    }
    case 'numbers': {
      const values = new (dense.values.constructor as Float64ArrayConstructor)(length);
      for (let i = 0; i < length; i++) if (ranks[i] >= 0) values[i] = dense.values[ranks[i]];
      return { ...dense, length, validity, values };
    }
    case 'longs':
    case 'decimals':
      return { ...dense, length, validity, words: pickWords(dense.words, ranks, dense.words.length / dense.length) };
    default:
      return { kind: 'dictionary', length, validity, indexes: ranks.map((rank) => Math.max(rank, 0)), values: dense };
  }
}

/** For each slot, its place among the values, or -1 for a null. */
function ranksOf(validity: Uint8Array, length: number): Int32Array {
  const ranks = new Int32Array(length);
  for (let i = 0, rank = 0; i < length; i++) ranks[i] = isBitSet(validity, i) ? rank++ : -1;
  return ranks;
}
