import { SchemaMerger } from '../../schema/merge';
import { Schema } from '../../schema/schema';
import type { PlaceOptions } from '../../storage/place';
import { openArrow } from './arrow-reader';
import { noPartFiles } from '../folder';
import { locate, nameOf, type Input } from './locate';
import { openInTurn } from './open-parts';
import { checkFileOptions, PLACE_OPTIONS } from '../options';
import { openIfParquet } from './parquet-reader';
import type { TableFiles } from './table-files';

/** The schema of Arrow or Parquet files, or of folders of them, merged from all their footers. It reads no rows. */
export async function readSchema(input: Input, options: PlaceOptions = {}): Promise<Schema> {
  checkFileOptions(options, PLACE_OPTIONS);
  const { openTable } = inAnyFormat(input);
  const parts = await locate(input, undefined, options);
  const merger = new SchemaMerger();
  for await (const { part, table } of openInTurn(parts, openTable, options.signal, (open) => open)) {
    merger.add({ file: part.name, type: table.schema.type });
  }
  if (merger.merged === undefined) throw noPartFiles(nameOf(input) ?? 'The list');
  return new Schema(merger.merged);
}

/** Files whose content tells whether each is Parquet or Arrow. */
export function inAnyFormat(input: Input): TableFiles {
  return { input, locate, openTable: async (file) => (await openIfParquet(file)) ?? openArrow(file) };
}
