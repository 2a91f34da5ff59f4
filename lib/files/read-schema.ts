import type { Schema } from '../schema/schema';
import type { PlaceOptions } from '../storage/place';
import { openArrow } from './arrow-reader';
import { locate, type Input } from './locate';
import { checkFileOptions, PLACE_OPTIONS } from './options';
import { openIfParquet } from './parquet-reader';
import { firstTable, type TableFiles } from './table-files';

/** The schema of Arrow or Parquet files, or of folders of them. It reads no rows. */
export async function readSchema(input: Input, options: PlaceOptions = {}): Promise<Schema> {
  // `paths.map(readSchema)` passes an index.
  if (typeof options === 'number') return readSchema(input);
  checkFileOptions(options, PLACE_OPTIONS);
  return (await firstTable(inAnyFormat(input), options)).schema;
}

/** Files whose content tells whether each is Parquet or Arrow. */
export function inAnyFormat(input: Input): TableFiles {
  return { input, locate, openTable: async (file) => (await openIfParquet(file)) ?? openArrow(file) };
}
