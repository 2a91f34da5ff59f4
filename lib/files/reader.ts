import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Batch } from '../columns/vector';
import { BatchDecoder } from '../encoder/batch-decoder';
import { toEncoder, type Encodes } from '../encoder/encoder-for';
import { joined, oneByOne, throwIfAborted } from '../encoder/streaming';
import { checkOptions } from '../errors/arguments';
import type { StructMatch } from '../schema/resolve';
import type { Schema } from '../schema/schema';
import { inFile, namingFile } from './errors';
import { InputFile } from './input-file';
import { checkPath, FILE_READ_OPTIONS, type FileReadOptions } from './options';

/** The values in a file. Nothing is read until you ask, and each pass reads the file afresh. */
export interface FileReader<T> extends AsyncIterable<T> {
  /** The values, an array at a time. Faster than taking them one by one, and as small in memory. */
  batches(): AsyncIterable<T[]>;
  /** All the values at once. */
  toArray(): Promise<T[]>;
}

/** What an open file holds, in any format. */
export interface StoredTable {
  readonly schema: Schema;
  /** Each batch has a child for every column. Those that `needed` leaves out may be null vectors. */
  batches(needed: { readonly columns: readonly number[]; readonly match: StructMatch }): AsyncIterable<Batch>;
}

/** One file of those that make up a table. */
export interface Part {
  readonly path: string;
  open(file: InputFile): Promise<StoredTable>;
}

/** Reads the parts in turn, as `type`, or else as rows of each part's own schema. */
export function readValues<T>(
  path: string,
  type: Encodes | undefined,
  options: FileReadOptions,
  listParts: () => Part[] | Promise<Part[]>,
): FileReader<T> {
  const batches = (): AsyncGenerator<T[]> => decodeParts<T>(path, type, options, listParts);
  return {
    batches,
    [Symbol.asyncIterator]: () => oneByOne(batches()),
    async toArray() {
      const arrays: T[][] = [];
      for await (const values of batches()) arrays.push(values);
      return joined(arrays);
    },
  };
}

async function* decodeParts<T>(
  path: string,
  type: Encodes | undefined,
  options: FileReadOptions,
  listParts: () => Part[] | Promise<Part[]>,
): AsyncGenerator<T[]> {
  checkPath(path);
  checkOptions(options, FILE_READ_OPTIONS);
  const { signal, onProgress } = options;
  const encoder = type === undefined ? undefined : toEncoder(type);
  let current = path;
  let rows = 0;
  let bytes = 0;
  try {
    throwIfAborted(signal);
    for (const part of await listParts()) {
      current = part.path;
      const file = await InputFile.open(part.path);
      try {
        const table = await part.open(file);
        const decoder = new BatchDecoder<T>(
          encoder ?? toEncoder(table.schema),
          table.schema,
          namingFile(part.path, options),
        );
        const rowsBefore = rows;
        for await (const batch of table.batches(decoder)) {
          throwIfAborted(signal);
          const values = decoder.decode(batch, rows - rowsBefore);
          rows += batch.length;
          onProgress?.({ rows, bytes: bytes + file.bytesRead });
          if (values.length > 0) yield values;
          // One read of the disk may hold many batches. Timers and other requests must not wait for them all.
          await nextTurn();
          throwIfAborted(signal);
        }
        bytes += file.bytesRead;
      } finally {
        await file.close();
      }
    }
  } catch (thrown) {
    throw inFile(current, thrown);
  }
}
