import { corrupt } from '../errors';
import type { LeafNode } from '../schema-tree';
import { inLeaf } from './meaning';
import { joinPages, splitPage, type Page } from './page';
import type { PageReader, StoredPage } from './page-reader';
import type { RowRange } from './ranges';
import type { PageStatistics } from './statistics';

const FEW_ROWS = 256;

/**
 * Hands out a column chunk by whole rows, front to back, though a row of lists may run over several pages. A page is
 * decoded only if one of its rows is asked for.
 */
export class Cursor {
  /** The rows of the group that are at hand: those that start in one page, less those that have been passed. */
  private start = 0;
  end = 0;
  /** That page, and those that finish its last row, until they are decoded. */
  private stored: StoredPage[] = [];
  private decoded: Page | undefined;
  private hasGlimpsed = false;
  private upcoming: StoredPage | undefined;
  /** The one of `ranges` in which the page lies. */
  private range = 0;

  /** `ranges` are the rows of the group that the pages hold. */
  constructor(
    readonly leaf: LeafNode,
    private readonly pages: Pick<PageReader, 'next'>,
    private readonly ranges: readonly RowRange[],
  ) {}

  /** What the header of the page at hand says of it, until the page is decoded. */
  get statistics(): PageStatistics | undefined {
    return this.stored[0]?.statistics;
  }

  /** Goes on to the page that holds this row. */
  async seek(row: number): Promise<void> {
    while (this.end <= row) if (!(await this.turnPage())) throw this.wrongRowCount();
  }

  /** Checks that the pages hold no more rows and no fewer than they should. */
  async finish(): Promise<void> {
    while (await this.turnPage());
    if (this.end !== this.ranges.at(-1)!.end) throw this.wrongRowCount();
  }

  /** Decodes the page at hand, which frees its stored bytes. */
  decode(): Page {
    try {
      return (this.decoded ??= this.wholeRowsOf(this.stored.splice(0)));
    } catch (thrown) {
      throw inLeaf(this.leaf, thrown);
    }
  }

  /** Some of the rows at hand. Those before them are passed. */
  peek(rows: RowRange): Page {
    return this.glimpse(rows) ?? this.split(rows)[0];
  }

  /** The same, and these rows are passed too. */
  take(rows: RowRange): Page {
    const few = this.glimpse(rows);
    if (few !== undefined) return few;
    const [taken, rest] = this.split(rows);
    this.decoded = rest;
    this.start = rows.end;
    return taken;
  }

  /** A look-up wants one row of a page that may hold 100,000. If more are asked for later, all of it is decoded. */
  private glimpse({ start, end }: RowRange): Page | undefined {
    const [page] = this.stored;
    if (this.stored.length !== 1 || page.startsInsideRow || this.hasGlimpsed || end - start > FEW_ROWS)
      return undefined;
    this.hasGlimpsed = true;
    try {
      return page.decodeRows({ start: start - this.start, end: end - this.start });
    } catch (thrown) {
      throw inLeaf(this.leaf, thrown);
    }
  }

  private split({ start, end }: RowRange): [Page, Page?] {
    let page = this.decode();
    if (start > this.start) this.decoded = page = splitPage(this.leaf, page, start - this.start)[1];
    this.start = start;
    return end === this.end ? [page] : splitPage(this.leaf, page, end - start);
  }

  private wholeRowsOf([first, ...others]: readonly StoredPage[]): Page {
    const own = first.startsInsideRow ? splitPage(this.leaf, first.decode(), 0)[1] : first.decode();
    return joinPages([own, ...others.map((page) => splitPage(this.leaf, page.decode(), 0)[0])]);
  }

  /** False after the last page. */
  private async turnPage(): Promise<boolean> {
    this.decoded = undefined;
    this.hasGlimpsed = false;
    try {
      this.stored = await this.nextPages();
    } catch (thrown) {
      throw inLeaf(this.leaf, thrown);
    }
    if (this.stored.length === 0) return false;
    if (this.end === this.ranges[this.range].end && ++this.range === this.ranges.length) throw this.wrongRowCount();
    const { start, end } = this.ranges[this.range];
    this.start = Math.max(this.end, start);
    this.end = this.start + this.stored[0].rows;
    if (this.end > end) throw this.wrongRowCount();
    return true;
  }

  /** In a list, only the page after a row tells that the row has ended. */
  private async nextPages(): Promise<StoredPage[]> {
    const first = this.upcoming ?? (await this.pages.next());
    if (first === undefined) return [];
    if (first !== this.upcoming && first.startsInsideRow) throw corrupt('a column starts in the middle of a row');
    this.upcoming = undefined;
    const pages = [first];
    while (this.leaf.depth > 0 && this.upcoming === undefined) {
      const next = await this.pages.next();
      if (next === undefined) break;
      if (next.startsInsideRow) pages.push(next);
      if (next.rows > 0) this.upcoming = next;
    }
    return pages;
  }

  private wrongRowCount(): unknown {
    return inLeaf(this.leaf, corrupt('a column does not have the rows of its row group'));
  }
}
