import { toEncoder, type Encodes, type ValueOf } from '../encoder/encoder-for';
import type { Row } from '../schema/row';
import type { Schema } from '../schema/schema';
import { inFile } from './errors';
import { withFile, type InputFile } from './input-file';
import type { FileReadOptions } from './options';
import { readValues, type FileReader, type Part, type StoredTable } from './reader';
import { listPartFiles, noPartFiles } from './folder';
import { partitionColumns, withPartitions } from './partitions';
import { ROWS_AT_ONCE } from '../encoder/streaming';
import { corrupt } from '../parquet/errors';
import { readBatches } from '../parquet/read/batches';
import { readFooter } from '../parquet/read/footer';
import { formatOf, wrongFormat } from './format';

/** Reads a Parquet file, or a folder of them as Spark writes it, as `Row`s. */
export function readParquet(path: string, type?: undefined, options?: FileReadOptions): FileReader<Row>;
/** Reads a Parquet file, or a folder of them as Spark writes it. Only the columns that `type` needs are read. */
export function readParquet<X extends Encodes>(
  path: string,
  type: X,
  options?: FileReadOptions,
): FileReader<ValueOf<X>>;
export function readParquet(path: string, type?: Encodes, options: FileReadOptions = {}): FileReader<unknown> {
  return readValues(path, type, options, () => listParts(path, type && toEncoder(type).schema, options));
}

/** For a folder, the schema of its first part file and the partition columns. */
export async function readParquetSchema(path: string): Promise<Schema> {
  const [first] = await listParts(path, undefined, {});
  if (first === undefined) throw noPartFiles(path);
  try {
    return (await withFile(first.path, first.open)).schema;
  } catch (thrown) {
    throw inFile(first.path, thrown);
  }
}

async function openParquet(file: InputFile): Promise<StoredTable> {
  const footer = await readFooter(file);
  if (footer !== undefined)
    return { schema: footer.schema, batches: ({ match }) => readBatches(file, footer, match, ROWS_AT_ONCE) };
  throw (await formatOf(file.path)) === 'parquet'
    ? corrupt('the Parquet footer is missing')
    : await wrongFormat(file, 'parquet');
}

async function listParts(path: string, wanted: Schema | undefined, options: FileReadOptions): Promise<Part[]> {
  const files = await listPartFiles(path);
  const columns = partitionColumns(files, wanted, options);
  return files.map(({ path, partitions }) => ({
    path,
    open: async (file) => withPartitions(await openParquet(file), columns, partitions),
  }));
}
