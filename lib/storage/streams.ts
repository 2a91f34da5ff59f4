import { RowcastError } from '../errors/rowcast-error';
import type { NewFile } from './storage';

/** What rowcast uses of a `ReadableStream`. Not every browser's is async iterable. */
export interface WebReadable {
  getReader(): { read(): Promise<{ done: boolean; value?: Uint8Array }>; cancel(): Promise<void> };
}

/** What rowcast uses of a `WritableStream`. */
export interface WebWritable {
  getWriter(): {
    write(bytes: Uint8Array): Promise<void>;
    close(): Promise<void>;
    abort(reason?: unknown): Promise<void>;
  };
}

/** What rowcast uses of one of Node's `Writable`s, such as an HTTP response. */
export interface NodeWritable {
  write(bytes: Uint8Array, done: (error?: Error | null) => void): unknown;
  end(): unknown;
  destroy?(error?: Error): unknown;
  on(event: 'error' | 'close' | 'finish' | 'drain', listener: (error?: Error) => void): unknown;
}

export function isWebReadable(value: unknown): value is WebReadable {
  return typeof (value as WebReadable | undefined)?.getReader === 'function';
}

/** Keeps the error of one of Node's streams for whoever reads it later. False for any other value. */
export function holdErrors(value: unknown): value is AsyncIterable<unknown> {
  const stream = value as Partial<NodeWritable> | undefined;
  if (typeof stream?.on !== 'function' || !(Symbol.asyncIterator in stream)) return false;
  stream.on('error', () => undefined);
  return true;
}

/** The chunks of a stream. Ending the iteration cancels the stream, even while a chunk is awaited. */
export function chunksOf(stream: WebReadable | AsyncIterable<Uint8Array>): AsyncIterableIterator<Uint8Array> {
  const reader = isWebReadable(stream) ? stream.getReader() : readerOf(stream);
  return {
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    async return() {
      await reader.cancel().catch(() => undefined);
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

function readerOf(stream: AsyncIterable<Uint8Array> & { destroy?(): void }): ReturnType<WebReadable['getReader']> {
  const iterator = stream[Symbol.asyncIterator]();
  return {
    read: () => iterator.next() as Promise<{ done: boolean }>,
    async cancel() {
      // `return` waits its turn behind a `next` that may never end.
      iterator.return?.().catch(() => undefined);
      stream.destroy?.();
    },
  };
}

/** The stream as a file that is being written. Undefined for anything that is no stream. */
export function streamTarget(target: unknown): NewFile | undefined {
  const stream = target as Partial<WebWritable & NodeWritable> | undefined;
  if (typeof stream?.getWriter === 'function') return webTarget(stream as WebWritable);
  const isNodes = typeof stream?.write === 'function' && typeof stream.on === 'function';
  return isNodes ? nodeTarget(stream as NodeWritable) : undefined;
}

function webTarget(stream: WebWritable): NewFile {
  const writer = stream.getWriter();
  return {
    write: (bytes) => writer.write(bytes).catch(streamFailed),
    commit: () => writer.close().catch(streamFailed),
    // The promise of an abort waits for a write that may never end.
    abort: async (reason) => void writer.abort(reason).catch(() => undefined),
  };
}

function nodeTarget(stream: NodeWritable & { destroyed?: boolean; writableEnded?: boolean }): NewFile {
  const closedEarly = (): Error => new Error('It was closed before the end of the file');
  let failure = stream.destroyed || stream.writableEnded ? closedEarly() : undefined;
  let wake: (() => void) | undefined;
  const fail = (error?: Error | null): void => {
    failure ??= error instanceof Error ? error : closedEarly();
    wake?.();
  };
  stream.on('error', fail);
  stream.on('close', fail);
  stream.on('drain', () => wake?.());
  const until = (start: (resolve: () => void) => void): Promise<void> =>
    new Promise<void>((resolve, reject) => {
      if (failure !== undefined) return reject(failure);
      wake = () => (failure === undefined ? resolve() : reject(failure));
      start(resolve);
    }).catch(streamFailed);
  return {
    // Middleware that wraps a response's `write` may never call back, so only `drain` is waited for.
    write: (bytes) => until((resolve) => stream.write(bytes, (error) => error && fail(error)) !== false && resolve()),
    commit: () =>
      until((resolve) => {
        const onFailure = wake!;
        wake = () => failure && onFailure();
        stream.on('finish', () => resolve());
        stream.end();
      }),
    abort: async (reason) => void stream.destroy?.(reason instanceof Error ? reason : closedEarly()),
  };
}

export function streamFailed(cause: unknown): never {
  const reason = `The stream failed: ${(cause as Error | undefined)?.message ?? cause}. See the cause.`;
  throw new RowcastError('IO_ERROR', reason, { cause });
}
