import { toEncoder, type Encodes, type ValueOf } from '../../encoder/encoder-for';
import type { Row } from '../../schema/row';
import type { Schema } from '../../schema/schema';
import { inFile } from '../errors';
import { withFile } from '../input-file';
import type { FileReadOptions } from '../options';
import { readValues, type FileReader, type Part } from '../reader';
import { listPartFiles, noPartFiles } from './read/folder';
import { partitionColumns, withPartitions } from './read/partitions';
import { openParquet } from './read/table';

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

async function listParts(path: string, wanted: Schema | undefined, options: FileReadOptions): Promise<Part[]> {
  const files = await listPartFiles(path);
  const columns = partitionColumns(files, wanted, options);
  return files.map(({ path, partitions }) => ({
    path,
    open: async (file) => withPartitions(await openParquet(file), columns, partitions),
  }));
}
