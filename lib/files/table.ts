import type { Batch } from '../columns/vector';
import type { StructMatch } from '../schema/resolve';
import type { Schema } from '../schema/schema';
import type { InputFile } from './input-file';

/** What an open file holds, in any format. */
export interface StoredTable {
  readonly schema: Schema;
  /** The keys of the footer. */
  readonly metadata: ReadonlyMap<string, string>;
  /**
   * Plans the read, and starts to fetch. Each batch has a child for every column; those that `match` leaves out may be
   * null vectors.
   */
  batches(match: StructMatch): AsyncIterable<Batch>;
}

/** A format, as far as reading goes. */
export type OpenTable = (file: InputFile) => Promise<StoredTable>;
