import { BatchMessage } from '../arrow/ipc/batch-message';
import { footerOf, type Block } from '../arrow/ipc/footer';
import { END_MARKER, FILE_MAGIC, padded } from '../arrow/ipc/framing';
import { schemaMessage } from '../arrow/ipc/schema-message';
import type { Batch } from '../columns/vector';
import type { Encodes, ValueOf } from '../encoder/encoder-for';
import { checkOptions } from '../errors/arguments';
import { describe } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import type { Schema } from '../schema/schema';
import { FILE_WRITE_OPTIONS, type FileWriteOptions, type Progress } from './options';
import { writeValues, type Source } from './writer';

/** The options for writing an Arrow file. */
export interface ArrowWriteOptions<T> extends FileWriteOptions<T> {
  /** Arrow's file format (also called Feather) or its stream format. Default: `'stream'` for `*.arrows`, else `'file'`. */
  readonly format?: 'file' | 'stream';
}

/** Writes values to an Arrow file, atomically and a batch at a time. Resolves to the rows and bytes written. */
export async function writeArrow<X extends Encodes>(
  path: string,
  type: X,
  source: Source<ValueOf<X>>,
  options: ArrowWriteOptions<ValueOf<X>> = {},
): Promise<Progress> {
  const { format = /\.arrows$/i.test(path) ? 'stream' : 'file' } = checkOptions(options, [
    ...FILE_WRITE_OPTIONS,
    'format',
  ]);
  if (format !== 'file' && format !== 'stream') {
    throw new RowcastError('INVALID_ARGUMENT', `The option format is ${describe(format)}. Use "file" or "stream".`);
  }
  return writeValues(path, type, source, options, format === 'file' ? layOutFile : layOutStream);
}

async function* layOutStream(
  schema: Schema,
  batches: AsyncIterable<Batch>,
  onMessage?: (message: BatchMessage) => void,
): AsyncGenerator<Uint8Array> {
  yield schemaMessage(schema);
  for await (const batch of batches) {
    const message = new BatchMessage(batch);
    const bytes = new Uint8Array(message.size);
    message.writeTo(bytes, 0);
    onMessage?.(message);
    yield bytes;
  }
  yield END_MARKER;
}

/** The file format is a stream between a magic and a footer. */
async function* layOutFile(schema: Schema, batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  const lead = new Uint8Array(padded(FILE_MAGIC.length));
  lead.set(FILE_MAGIC);
  yield lead;
  const blocks: Block[] = [];
  let start = lead.length + schemaMessage(schema).length;
  yield* layOutStream(schema, batches, ({ headSize, size }) => {
    blocks.push({ start, headSize, size });
    start += size;
  });
  yield footerOf(schemaMessage(schema), blocks);
}
