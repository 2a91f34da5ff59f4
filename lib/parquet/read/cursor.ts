import { corrupt } from '../errors';
import type { LeafNode } from '../schema-tree';
import { countRows, joinPages, splitPage, type Page } from './page';
import type { PageReader } from './page-reader';
import { lengthOf, type RowRange } from './ranges';

/** Hands out a column chunk by whole rows, though a row of lists may run over several pages. */
export class Cursor {
  /** The rows that `take` can give now. */
  rowsReady = 0;
  private current!: Page;
  private upcoming: Page | undefined;
  /** How many of the pages' rows are behind it. */
  private taken = 0;

  /** `rows` are those of the row group that the pages hold. */
  constructor(
    readonly leaf: LeafNode,
    private readonly pages: PageReader,
    private readonly rows: readonly RowRange[],
  ) {}

  /** Goes on to this row of the group, which its pages hold, and makes it ready. */
  async seek(row: number): Promise<void> {
    await this.pass(lengthOf(this.rows.map(({ start, end }) => ({ start, end: Math.max(Math.min(end, row), start) }))));
    if (this.rowsReady === 0) throw wrongRowCount();
  }

  /** Checks that the pages hold no more rows and no fewer than they should. */
  async finish(): Promise<void> {
    await this.pass(lengthOf(this.rows));
    if (this.rowsReady > 0) throw wrongRowCount();
  }

  take(rows: number): Page {
    const [taken, rest] = splitPage(this.leaf, this.current, rows);
    this.current = rest;
    this.rowsReady -= rows;
    this.taken += rows;
    return taken;
  }

  /** Drops rows until `count` are behind it. */
  private async pass(count: number): Promise<void> {
    for (;;) {
      if (this.rowsReady === 0) await this.refill();
      if (this.taken + this.rowsReady > lengthOf(this.rows)) throw wrongRowCount();
      if (this.taken === count) return;
      if (this.rowsReady === 0) throw wrongRowCount();
      this.take(Math.min(this.rowsReady, count - this.taken));
    }
  }

  /** Makes more rows ready once all have been taken. None are ready after the last. */
  private async refill(): Promise<void> {
    const first = this.upcoming ?? (await this.pages.next());
    this.upcoming = undefined;
    if (first === undefined) return;
    if (first.repetitions[0] > 0) throw corrupt('a column starts in the middle of a row');
    const parts = [first];
    while (this.leaf.depth > 0 && this.upcoming === undefined) {
      const next = await this.pages.next();
      if (next === undefined) break;
      const [restOfRow, laterRows] = splitPage(this.leaf, next, 0);
      if (restOfRow.entries > 0) parts.push(restOfRow);
      if (laterRows.entries > 0) this.upcoming = laterRows;
    }
    this.current = joinPages(parts);
    this.rowsReady = countRows(this.leaf, this.current);
  }
}

function wrongRowCount(): Error {
  return corrupt('a column does not have the rows of its row group');
}
