import { BatchDecoder } from '../encoder/batch-decoder';
import { toEncoder, type Encodes } from '../encoder/encoder-for';
import { joined, oneByOne, throwIfAborted } from '../encoder/streaming';
import type { Schema } from '../schema/schema';
import { inFile, namingFile } from './errors';
import { noPartFiles } from './folder';
import { nameOf, type Input, type Part } from './locate';
import { checkFileOptions, FILE_READ_OPTIONS, type FileReadOptions } from './options';
import { scan } from './scan';
import type { OpenTable, StoredTable } from './table';
import { nextTurn } from './tasks';

/** The values in some files. Nothing is read until you ask, and each pass reads the files afresh. */
export interface FileReader<T> extends AsyncIterable<T> {
  /** The values, an array at a time. Faster than taking them one by one, and as small in memory. */
  batches(): AsyncIterable<T[]>;
  /** All the values at once. */
  toArray(): Promise<T[]>;
  /** The keys in the footer of the first file. It reads no rows. */
  metadata(): Promise<Record<string, string>>;
}

/** A table's files, and their format. */
export interface TableFiles {
  readonly input: Input;
  readonly openTable: OpenTable;
  locate(input: Input, wanted: Schema | undefined, options: FileReadOptions): Promise<Part[]>;
}

/** Reads the parts in turn, as `type`, or else as rows of each part's own schema. */
export function readValues<T>(files: TableFiles, type: Encodes | undefined, options: FileReadOptions): FileReader<T> {
  const batches = (): AsyncGenerator<T[]> => decodeParts<T>(files, type, options);
  return {
    batches,
    [Symbol.asyncIterator]: () => oneByOne(batches()),
    async toArray() {
      const arrays: T[][] = [];
      for await (const values of batches()) arrays.push(values);
      return joined(arrays);
    },
    metadata: async () => Object.fromEntries((await firstTable(files, options)).metadata),
  };
}

/** What the first file says of itself. */
export async function firstTable(files: TableFiles, options: FileReadOptions): Promise<Omit<StoredTable, 'batches'>> {
  checkFileOptions(options, FILE_READ_OPTIONS);
  const parts = await files.locate(files.input, undefined, options);
  for await (const table of scan(parts, files.openTable, options.signal, ({ table }) => table)) return table;
  throw noPartFiles(nameOf(files.input) ?? 'The list');
}

async function* decodeParts<T>(
  files: TableFiles,
  type: Encodes | undefined,
  options: FileReadOptions,
): AsyncGenerator<T[]> {
  checkFileOptions(options, FILE_READ_OPTIONS);
  const { signal, onProgress } = options;
  const encoder = type === undefined ? undefined : toEncoder(type);
  let current = nameOf(files.input);
  let rows = 0;
  let bytes = 0;
  try {
    throwIfAborted(signal);
    const parts = await files.locate(files.input, encoder?.schema, options);
    const readings = scan(parts, files.openTable, signal, ({ name, file, table }) => {
      const decoder = new BatchDecoder<T>(encoder ?? toEncoder(table.schema), table.schema, namingFile(name, options));
      return { name, file, decoder, batches: table.batches(decoder.match) };
    });
    for await (const { name, file, decoder, batches } of readings) {
      current = name;
      const rowsBefore = rows;
      for await (const batch of batches) {
        throwIfAborted(signal);
        const values = decoder.decode(batch, rows - rowsBefore);
        rows += batch.length;
        onProgress?.({ rows, bytes: bytes + file.bytesRead });
        if (values.length > 0) yield values;
        // One read may hold many batches. Timers and other requests must not wait for them all.
        await nextTurn();
        throwIfAborted(signal);
      }
      bytes += file.bytesRead;
      current = undefined;
    }
  } catch (thrown) {
    throw inFile(current, thrown);
  }
}
