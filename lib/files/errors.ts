import { Fault } from '../errors/fault';
import { locate, RowcastError } from '../errors/rowcast-error';

const FIXES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'Check the path, and that its folder exists.',
  EACCES: 'Check the permissions of the file and its folder.',
  ENOSPC: 'Free some space, or write to another disk.',
};

/** Awaits a call to the file system, and reports its failure as `IO_ERROR`. */
export async function io<T>(file: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new RowcastError('IO_ERROR', `${message}. ${FIXES[code] ?? 'Check the path and the disk.'}`, { file, cause });
  }
}

/** Names the file in an error of ours. What the user's source or callback threw passes unchanged. */
export function inFile(file: string, thrown: unknown): unknown {
  const error = thrown instanceof Fault ? thrown.toError() : thrown;
  return error instanceof RowcastError && error.file === undefined ? locate(error, { file }) : error;
}

/** The same options, with the file named in the errors that `onInvalid` gets. */
export function namingFile<O extends { onInvalid?(error: RowcastError, value: never): unknown }>(
  file: string,
  options: O,
): O {
  const { onInvalid } = options;
  if (typeof onInvalid !== 'function') return options;
  return { ...options, onInvalid: (error: RowcastError, value: never) => onInvalid(locate(error, { file }), value) };
}
