import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Batch } from '../columns/vector';
import { encodeBatchesAsync } from '../encoder/batch-encoder';
import { toEncoder, type Encodes, type ValueOf } from '../encoder/encoder-for';
import { aborted, throwIfAborted } from '../encoder/streaming';
import type { Schema } from '../schema/schema';
import { writeAtomically } from './atomic-write';
import { inFile, namingFile } from './errors';
import { checkPath, type FileWriteOptions, type Progress } from './options';

/** The values to write. They are pulled only as fast as the disk takes them. */
export type Source<T> = Iterable<T> | AsyncIterable<T>;

/** A file format: it turns batches into the bytes of a file, piece by piece. */
export type Layout = (schema: Schema, batches: AsyncIterable<Batch>) => AsyncIterable<Uint8Array>;

/** Encodes `source` and writes it atomically. Resolves to the rows and bytes of the file. */
export async function writeValues<X extends Encodes>(
  path: string,
  type: X,
  source: Source<ValueOf<X>>,
  options: FileWriteOptions<ValueOf<X>>,
  layOut: Layout,
): Promise<Progress> {
  checkPath(path);
  const { signal, onProgress } = options;
  const encoder = toEncoder(type);
  let rows = 0;
  let bytes = 0;

  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of encodeBatchesAsync(encoder, source, namingFile(path, options))) {
      rows += batch.length;
      yield batch;
      onProgress?.({ rows, bytes });
      // Many batches may pass without a call to the disk. Timers and other requests must not wait for them all.
      await nextTurn();
      throwIfAborted(signal);
    }
  }

  async function fill(append: (piece: Uint8Array) => Promise<void>): Promise<void> {
    for await (const piece of layOut(encoder.schema, batches())) {
      throwIfAborted(signal);
      await append(piece);
      bytes += piece.length;
    }
    onProgress?.({ rows, bytes });
    throwIfAborted(signal);
  }

  try {
    await writeAtomically(path, (append) => untilAborted(signal, () => fill(append)));
  } catch (thrown) {
    throw inFile(path, thrown);
  }
  return { rows, bytes };
}

/** A source may wait for ever for its next value, and an abort must not wait with it. */
function untilAborted(signal: AbortSignal | undefined, work: () => Promise<void>): Promise<void> {
  if (signal === undefined) return work();
  throwIfAborted(signal);
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(aborted(signal));
    signal.addEventListener('abort', stop, { once: true });
    work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', stop));
  });
}
