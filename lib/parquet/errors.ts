import { RowcastError } from '../errors/rowcast-error';

/** The error for a file that is cut short or damaged. `cause` is a clause: "the footer is missing". */
export function corrupt(cause: string, thrown?: unknown): RowcastError {
  const reason = `The file is cut short or damaged: ${cause}. Copy or write it again.`;
  return new RowcastError('CORRUPT_DATA', reason, { cause: thrown });
}
