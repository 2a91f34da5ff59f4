import type { ColumnChunk, RowGroup } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Batch } from '../../columns/vector';
import type { Schema } from '../../schema/schema';
import type { Compressor } from '../codecs';
import { schemaTreeOf, leavesOf } from '../schema-tree';
import { checkLimit, MAX_FOOTER_BYTES } from '../limits';
import { SPARK_KEYS } from '../spark-keys';
import { ChunkWriter } from './chunk';
import { elementsOf } from './elements';
import { shred } from './shred';
import { LONGEST_BOUND } from './statistics';

const MAGIC = new TextEncoder().encode('PAR1');
const MAX_GROUP_ROWS = 2 ** 20;

/** Spark trusts statistics only from a writer named in this form. The number counts changes to this writer's output. */
const CREATED_BY = 'rowcast version 1';

/** The first Spark with today's calendar throughout. Spark 3 refuses ancient dates from a file that names none. */
const CALENDAR_VERSION = '3.1.0';

/** The bytes of a Parquet file. A batch becomes a page of each column. */
export async function* parquetBytes(
  schema: Schema,
  batches: AsyncIterable<Batch>,
  compressor: Compressor,
  rowGroupBytes: number,
): AsyncGenerator<Uint8Array> {
  const elements = elementsOf(schema.type);
  const root = schemaTreeOf(elements);
  const body = new ByteWriter();
  const newWriters = (): ChunkWriter[] => leavesOf(root).map((leaf) => new ChunkWriter(leaf, compressor, body));
  const groups: RowGroup[] = [];
  let writers = newWriters();
  let position = MAGIC.length;
  let rows = 0;

  function* finishGroup(): Generator<Uint8Array> {
    const start = position;
    const columns: ColumnChunk[] = [];
    for (const writer of writers) {
      const { pieces, chunk } = writer.finish(position);
      yield* gathered(pieces);
      position += writer.size;
      columns.push(chunk);
    }
    groups.push({
      columns,
      num_rows: BigInt(rows),
      total_byte_size: columns.reduce((sum, { meta_data }) => sum + meta_data!.total_uncompressed_size, 0n),
      file_offset: BigInt(start),
      total_compressed_size: BigInt(position - start),
    });
    [writers, rows] = [newWriters(), 0];
  }

  yield MAGIC;
  for await (const batch of batches) {
    shred(root, batch).forEach((strip, column) => writers[column].add(strip));
    rows += batch.length;
    const size = writers.reduce((sum, writer) => sum + writer.size, 0);
    if (rows >= MAX_GROUP_ROWS || size >= rowGroupBytes) yield* finishGroup();
  }
  if (rows > 0) yield* finishGroup();

  const footer = new ByteWriter();
  const metadata = {
    version: 1,
    schema: elements,
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    key_value_metadata: [
      { key: SPARK_KEYS.version, value: CALENDAR_VERSION },
      { key: SPARK_KEYS.schema, value: JSON.stringify(schema.toJSON()) },
    ],
    created_by: CREATED_BY,
    metadata_length: 0,
  };
  writeMetadata(footer, metadata, LONGEST_BOUND);
  checkLimit(footer.offset, MAX_FOOTER_BYTES, 'bytes in the footer');
  footer.appendBytes(MAGIC);
  yield footer.getBytes();
}

const WRITE_BYTES = 2 ** 20;

/** Joins small pieces, so that each call to the disk is worth its cost. */
function* gathered(pieces: readonly Uint8Array[]): Generator<Uint8Array> {
  let start = 0;
  let size = 0;
  for (let end = 1; end <= pieces.length; end++) {
    size += pieces[end - 1].length;
    if (size < WRITE_BYTES && end < pieces.length) continue;
    yield Buffer.concat(pieces.slice(start, end));
    [start, size] = [end, 0];
  }
}
