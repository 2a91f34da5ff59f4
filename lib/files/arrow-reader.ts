import { openContainer, type Container } from '../arrow/ipc/container';
import type { Reading } from '../arrow/ipc/framing';
import { IpcReader } from '../arrow/ipc/reader';
import { split } from '../arrow/slice';
import type { Batch } from '../columns/vector';
import type { Encodes, ValueOf } from '../encoder/encoder-for';
import { ROWS_AT_ONCE } from '../encoder/streaming';
import { RowcastError } from '../errors/rowcast-error';
import type { Row } from '../schema/row';
import type { Schema } from '../schema/schema';
import { formatOf, wrongFormat } from './format';
import { withFile, type InputFile } from './input-file';
import type { FileReadOptions } from './options';
import { readValues, type FileReader, type StoredTable } from './reader';

/** Reads an Arrow file or stream as `Row`s of its own schema. */
export function readArrow(path: string, type?: undefined, options?: FileReadOptions): FileReader<Row>;
/** Reads an Arrow file or stream as values of `type`, a batch at a time, and only the columns that `type` needs. */
export function readArrow<X extends Encodes>(path: string, type: X, options?: FileReadOptions): FileReader<ValueOf<X>>;
export function readArrow(path: string, type?: Encodes, options: FileReadOptions = {}): FileReader<unknown> {
  return readValues(path, type, options, () => [{ path, open: openArrow }]);
}

export async function readArrowSchema(path: string): Promise<Schema> {
  return (await withFile(path, openArrow)).schema;
}

async function openArrow(file: InputFile): Promise<StoredTable> {
  const container = await containerIn(file);
  return {
    schema: container.header.schema,
    async *batches({ columns }): AsyncGenerator<Batch> {
      const reader = new IpcReader(container, columns);
      for (let batch; (batch = await complete(reader.next(), file));) yield* split(batch, ROWS_AT_ONCE);
    },
  };
}

async function containerIn(file: InputFile): Promise<Container> {
  try {
    return await complete(openContainer(file.size), file);
  } catch (thrown) {
    const isOther = thrown instanceof RowcastError && (await formatOf(file.path)) !== 'arrow';
    throw isOther ? await wrongFormat(file, 'arrow') : thrown;
  }
}

async function complete<T>(reading: Reading<T>, file: InputFile): Promise<T> {
  let step = reading.next();
  while (!step.done) step = reading.next(await file.read(step.value.start, step.value.end - step.value.start));
  return step.value;
}
