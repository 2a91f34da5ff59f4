import { formatPath } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';

/** The most slots in one column of one batch, and the most bytes of its strings: what 32-bit offsets reach. */
export const MAX_SLOTS = 2 ** 31 - 1;

export { MAX_EMPTY_SLOTS } from '../columns/vector';

/** The most bytes that reading one batch may allocate, to decompress it or to unfold views and runs. */
export const MAX_EXPANDED_BYTES = 2 ** 31;

/** The most bytes in a schema, a batch's header or a file's footer. */
export const MAX_METADATA_BYTES = 2 ** 26;

export function corrupt(what: string, cause?: unknown): RowcastError {
  return new RowcastError('CORRUPT_DATA', `The Arrow data is damaged: ${what}. Fetch or write it again.`, { cause });
}

export function truncated(where: string): RowcastError {
  const reason = `The Arrow data is cut short ${where}. Fetch it again, or wait until its writer has finished.`;
  return new RowcastError('CORRUPT_DATA', reason);
}

export function tooLarge(what: string): RowcastError {
  return new RowcastError('LIMIT_EXCEEDED', `${what}. Unless the data is damaged, write it in smaller batches.`);
}

/** Names the column in an error that arose while it was read. */
export function inColumn(name: string, thrown: unknown): unknown {
  if (!(thrown instanceof RowcastError)) return thrown;
  return new RowcastError(thrown.code, thrown.reason, { path: formatPath([name]), cause: thrown.cause });
}

/** Counts what one batch allocates, so that a small input cannot claim unbounded memory. */
export class Allowance {
  private left = MAX_EXPANDED_BYTES;

  allocate(size: number): Uint8Array {
    this.left -= size;
    if (this.left < 0) throw tooLarge(`One Arrow batch expands to more than ${MAX_EXPANDED_BYTES} bytes`);
    return new Uint8Array(size);
  }

  allocateWords(count: number): Int32Array {
    return new Int32Array(this.allocate(count * 4).buffer);
  }
}
