import { corrupt } from '../errors';
import type { LeafNode } from '../schema-tree';
import { countRows, joinPages, splitPage, type Page } from './page';
import type { PageReader } from './page-reader';

/** Hands out a column chunk by whole rows, though a row of lists may run over several pages. */
export class Cursor {
  /** The rows that `take` can give now. */
  rowsReady = 0;
  private current!: Page;
  private upcoming: Page | undefined;

  constructor(
    readonly leaf: LeafNode,
    private readonly pages: PageReader,
  ) {}

  /** Makes more rows ready once all have been taken. None are ready after the last. */
  async refill(): Promise<void> {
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

  take(rows: number): Page {
    const [taken, rest] = splitPage(this.leaf, this.current, rows);
    this.current = rest;
    this.rowsReady -= rows;
    return taken;
  }
}
