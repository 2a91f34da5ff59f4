import { cutRange, type ByteRange } from '../../arrow/ipc/framing';
import type { StructMatch } from '../../schema/resolve';
import type { LeafNode } from '../schema-tree';
import { selectedLeaves, selectFields, type Selection } from './assemble';
import type { Chunk, Footer } from './footer';

/** Which bytes a read takes. It follows from the footer and the wanted columns alone. */
export interface ReadPlan {
  readonly selections: readonly (Selection | undefined)[];
  readonly leaves: readonly LeafNode[];
  readonly groups: readonly GroupPlan[];
  /** The ranges of all chunks, in about the order in which decoding will want them. */
  readonly ranges: readonly ByteRange[];
}

export interface GroupPlan {
  readonly rows: number;
  /** One for each of the plan's leaves. */
  readonly chunks: readonly ChunkPlan[];
}

export interface ChunkPlan extends Chunk {
  /** The chunk's bytes, cut without regard to its pages. */
  readonly ranges: readonly ByteRange[];
}

export interface PlanSizes {
  /** The longest range. */
  readonly rangeBytes: number;
  /** About how much of one row group is held at a time. */
  readonly roundBytes: number;
}

const SHORTEST_CUT = 2 ** 17;

/**
 * All columns of a row group are decoded side by side. So a large group is read in rounds, each of which takes the
 * same share of every chunk.
 */
export function planRead(footer: Footer, match: StructMatch, { rangeBytes, roundBytes }: PlanSizes): ReadPlan {
  const selections = selectFields(footer.root, match);
  const leaves = selectedLeaves(selections);
  const ranges: ByteRange[] = [];
  const groups = footer.groups.map(({ rows, chunks: all }): GroupPlan => {
    const wanted = leaves.map(({ column }) => all[column]);
    const rounds = Math.ceil(wanted.reduce((sum, { size }) => sum + size, 0) / roundBytes);
    const turns: { round: number; range: ByteRange }[] = [];
    const chunks = wanted.map((chunk): ChunkPlan => {
      const { start, size } = chunk;
      const cuts = cutRange({ start, end: start + size }, Math.min(rangeBytes, Math.max(size / rounds, SHORTEST_CUT)));
      for (const range of cuts) turns.push({ round: Math.floor(((range.start - start) * rounds) / size), range });
      return { ...chunk, ranges: cuts };
    });
    for (const { range } of turns.sort((a, b) => a.round - b.round || a.range.start - b.range.start))
      ranges.push(range);
    return { rows, chunks };
  });
  return { selections, leaves, groups, ranges };
}
