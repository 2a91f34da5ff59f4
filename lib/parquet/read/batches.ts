import type { Batch, Vector } from '../../columns/vector';
import { formatPath } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { isLeaf } from '../../schema/data-type';
import { corrupt } from '../errors';
import type { LeafNode } from '../schema-tree';
import { timeUnitOf } from '../leaf-type';
import type { Zlib } from '../zlib';
import { assemble } from './assemble';
import { checkCalendar, firstSafeDay } from './calendar';
import { ChunkBytes } from './chunk-bytes';
import { vectorOf } from './convert';
import { Cursor } from './cursor';
import type { PlannedBytes } from './file-bytes';
import type { Footer } from './footer';
import { LeafVectors } from './leaf-vector';
import { PageReader } from './page-reader';
import type { ReadPlan } from './plan';
import { countValues } from './values';

/** A batch ends where the first of its pages does. So it is cut from one page of each leaf, and no larger than those. */
export async function* readBatches(
  file: PlannedBytes,
  footer: Footer,
  { selections, leaves, groups }: ReadPlan,
  { mostRows, zlib }: { readonly mostRows: number; readonly zlib: Zlib },
): AsyncGenerator<Batch> {
  const builders = new Map(leaves.map((leaf) => [leaf, vectorsFor(leaf, footer)]));
  for (const { rows, chunks } of groups) {
    const bytes = chunks.map((chunk) => new ChunkBytes(file, chunk));
    const cursors = leaves.map((leaf, i) => new Cursor(leaf, new PageReader(bytes[i], leaf, chunks[i], zlib)));
    for (let rowsLeft = rows; ;) {
      for (const cursor of cursors) {
        if (cursor.rowsReady === 0) await cursor.refill().catch((thrown) => Promise.reject(at(cursor.leaf, thrown)));
        if (cursor.rowsReady > rowsLeft || (cursor.rowsReady === 0 && rowsLeft > 0)) {
          throw at(cursor.leaf, corrupt('a column does not have the rows of its row group'));
        }
      }
      if (rowsLeft === 0) break;
      const length = cursors.reduce((least, { rowsReady }) => Math.min(least, rowsReady), Math.min(rowsLeft, mostRows));
      const sources = new Map(
        cursors.map((cursor) => [cursor.leaf, { page: cursor.take(length), vectors: builders.get(cursor.leaf)! }]),
      );
      const children = selections.map((selection) => assemble(selection, length, (leaf) => sources.get(leaf)!));
      yield { kind: 'struct', length, children };
      rowsLeft -= length;
    }
    for (const chunk of bytes) chunk.close();
  }
}

function vectorsFor(leaf: LeafNode, { keys }: Footer): LeafVectors {
  const safeDay = firstSafeDay(leaf, keys);
  const unit = timeUnitOf(leaf.element);
  return new LeafVectors(leaf.type.kind === 'string', (values): Vector => {
    if (!isLeaf(leaf.type)) return { kind: 'null', length: countValues(values) };
    try {
      const vector = vectorOf(leaf, values, unit);
      if (safeDay !== undefined) checkCalendar(vector, safeDay);
      return vector;
    } catch (thrown) {
      throw at(leaf, thrown);
    }
  });
}

/** Names the column in an error. */
function at({ path }: LeafNode, thrown: unknown): unknown {
  // A storage's error names the file, and has nothing to do with the column.
  if (!(thrown instanceof RowcastError) || thrown.file !== undefined || thrown.code === 'ABORTED') return thrown;
  return new RowcastError(thrown.code, thrown.reason, { path: formatPath(path), cause: thrown.cause });
}
