import { RowcastError } from '../errors/rowcast-error';
import { shown } from './location';

const FIXES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'Check the path, and that its folder exists.',
  EACCES: 'Check the permissions of the file and its folder.',
  ENOSPC: 'Free some space, or write to another disk.',
};

export function ioError(location: string, reason: string, cause?: unknown): RowcastError {
  return new RowcastError('IO_ERROR', reason, { file: shown(location), cause });
}

/** Awaits a call to the file system, and reports its failure as `IO_ERROR`. */
export async function io<T>(file: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw ioError(
      file,
      `${message.replace(file, shown(file))}. ${FIXES[code] ?? 'Check the path and the disk.'}`,
      cause,
    );
  }
}

/** Its cause has the code that Node gives a missing file, whatever the storage. */
export function notFound(location: string, reason: string): RowcastError {
  return ioError(location, reason, Object.assign(new Error('No such file or folder'), { code: 'ENOENT' }));
}

export function badLocation(location: string, reason: string): RowcastError {
  return new RowcastError('INVALID_ARGUMENT', reason, { file: shown(location) });
}

export function fileChanged(location: string): RowcastError {
  const reason = 'The file was replaced or removed while it was being read. Read it again.';
  return new RowcastError('FILE_CHANGED', reason, { file: shown(location) });
}

export function alreadyThere(location: string, reason = 'Another writer has made this file first.'): RowcastError {
  return new RowcastError('PATH_ALREADY_EXISTS', reason, { file: shown(location) });
}

/** The HTTP status with which a store refused a request. */
export function statusOf(thrown: unknown): number | undefined {
  return ((thrown as Error | undefined)?.cause as { status?: number } | undefined)?.status;
}

/** For a look at a place that the user has not named, and may have no right to. Any other failure counts. */
export function unlessDenied(thrown: unknown): undefined {
  const code = ((thrown as Error | undefined)?.cause as { code?: string } | undefined)?.code;
  if ([401, 403].includes(statusOf(thrown)!) || code === 'EACCES' || code === 'EPERM') return undefined;
  throw thrown;
}
