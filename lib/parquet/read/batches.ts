import type { Batch } from '../../columns/vector';
import type { Zlib } from '../zlib';
import { assemble } from './assemble';
import { ChunkBytes } from './chunk-bytes';
import { Cursor } from './cursor';
import type { PlannedBytes } from './file-bytes';
import type { Footer } from './footer';
import { inLeaf, vectorsFor } from './meaning';
import { PageReader } from './page-reader';
import type { ReadPlan } from './plan';

/** A batch ends where the first of its pages does. So it is cut from one page of each leaf, and no larger than those. */
export async function* readBatches(
  file: PlannedBytes,
  footer: Footer,
  { selections, leaves, groups }: ReadPlan,
  { mostRows, zlib }: { readonly mostRows: number; readonly zlib: Zlib },
): AsyncGenerator<{ batch: Batch; firstRow: number }> {
  const builders = new Map(leaves.map((leaf) => [leaf, vectorsFor(leaf, footer)]));
  for (const { firstRow, rows, chunks } of groups) {
    const bytes = chunks.map((chunk) => new ChunkBytes(file, chunk));
    const cursors = leaves.map(
      (leaf, i) => new Cursor(leaf, new PageReader(bytes[i], leaf, chunks[i], zlib), chunks[i].rows),
    );
    const naming = (cursor: Cursor, step: Promise<void>): Promise<void> =>
      step.catch((thrown) => Promise.reject(inLeaf(cursor.leaf, thrown)));
    for (const { start, end } of rows) {
      for (let row = start; row < end;) {
        for (const cursor of cursors)
          if (row === start || cursor.rowsReady === 0) await naming(cursor, cursor.seek(row));
        const length = cursors.reduce(
          (least, { rowsReady }) => Math.min(least, rowsReady),
          Math.min(end - row, mostRows),
        );
        const sources = new Map(
          cursors.map((cursor) => [cursor.leaf, { page: cursor.take(length), vectors: builders.get(cursor.leaf)! }]),
        );
        const children = selections.map((selection) => assemble(selection, length, (leaf) => sources.get(leaf)!));
        yield { batch: { kind: 'struct', length, children }, firstRow: firstRow + row };
        row += length;
      }
    }
    for (const cursor of cursors) await naming(cursor, cursor.finish());
    for (const chunk of bytes) chunk.close();
  }
}
