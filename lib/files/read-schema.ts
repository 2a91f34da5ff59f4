import type { Schema } from '../schema/schema';
import { readArrowSchema } from './arrow-reader';
import { inFile } from './errors';
import { formatOf, wrongFormat } from './format';
import { withFile } from './input-file';
import { checkPath } from './options';
import { readParquetSchema } from './parquet-reader';

/** The schema of an Arrow file, a Parquet file or a folder of Parquet files. It reads no rows. */
export async function readSchema(path: string): Promise<Schema> {
  checkPath(path);
  try {
    const format = await formatOf(path);
    if (format === 'parquet') return await readParquetSchema(path);
    // The oldest Arrow streams have no signature, so only an attempt tells.
    return await readArrowSchema(path).catch(async (thrown) => {
      throw format === undefined ? await withFile(path, wrongFormat) : thrown;
    });
  } catch (thrown) {
    throw inFile(path, thrown);
  }
}
