import type { Encodes, ValueOf } from '../encoder/encoder-for';
import { checkOptions } from '../errors/arguments';
import { describe } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { FILE_WRITE_OPTIONS, type FileWriteOptions, type Progress } from './options';
import { writeValues, type Source } from './writer';
import { compressorFor } from '../parquet/codecs';
import { parquetBytes } from '../parquet/write/file';

/** The options for writing Parquet. */
export interface ParquetWriteOptions<T> extends FileWriteOptions<T> {
  /** Default: `'snappy'`. */
  readonly compression?: 'snappy' | 'gzip' | 'none';
  /** The compressed bytes at which a row group closes. One group is held in memory. Default: 32 MiB. */
  readonly rowGroupBytes?: number;
}

/** A batch becomes one page of each column, and readers hold a page whole. */
const PAGE_ROWS = 16_384;
const BATCH_BYTES = 8 * 2 ** 20;
const ROW_GROUP_BYTES = 32 * 2 ** 20;

/**
 * Writes values to a Parquet file that Spark reads with the declared types. The file appears whole or not at all.
 * Resolves to its rows and bytes.
 */
export async function writeParquet<X extends Encodes>(
  path: string,
  type: X,
  source: Source<ValueOf<X>>,
  options: ParquetWriteOptions<ValueOf<X>> = {},
): Promise<Progress> {
  checkOptions(options, [...FILE_WRITE_OPTIONS, 'compression', 'rowGroupBytes']);
  const { compression = 'snappy', rowGroupBytes = ROW_GROUP_BYTES } = options;
  const { batchSize = PAGE_ROWS, batchBytes = BATCH_BYTES } = options;
  if (!Number.isInteger(rowGroupBytes) || rowGroupBytes < 1) {
    const reason = `The option rowGroupBytes is ${describe(rowGroupBytes)}. Use a whole number from 1.`;
    throw new RowcastError('INVALID_ARGUMENT', reason);
  }
  const compressor = compressorFor(compression);
  return writeValues(path, type, source, { ...options, batchSize, batchBytes }, (schema, batches) =>
    parquetBytes(schema, batches, compressor, rowGroupBytes),
  );
}
