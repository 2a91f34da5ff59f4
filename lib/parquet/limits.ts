import { RowcastError } from '../errors/rowcast-error';

/** A page holds whole cells, so this also bounds a cell, and the cells of one column in one row. */
export const MAX_PAGE_BYTES = 2 ** 30;

/** A few bytes can claim billions of nulls, so the count needs a limit of its own. */
export const MAX_PAGE_VALUES = 2 ** 26;

export const MAX_FOOTER_BYTES = 2 ** 28;

export function checkLimit(amount: number, limit: number, what: string): void {
  if (amount <= limit) return;
  const reason = `Found ${amount} ${what}; the limit is ${limit}. Write the data in smaller pieces.`;
  throw new RowcastError('LIMIT_EXCEEDED', reason);
}
