import type { MayMatch } from '../../columns/summary';
import type { StructMatch } from '../../schema/resolve';

// In a file of its own, because the published declarations reach it and must not reach hyparquet's.

/** What a read wants of a file. */
export interface Wanted {
  /** The columns, and the parts of them. */
  readonly match: StructMatch;
  /** Without it, every row. */
  readonly mayMatch?: MayMatch;
  /** No row after so many is wanted. */
  readonly mostRows?: number;
}
