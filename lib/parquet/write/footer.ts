import type { ColumnChunk, KeyValue, LogicalType, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { logicalType } from 'hyparquet-writer/src/metadata.js';
import { serializeTCompactProtocol, ThriftStruct } from 'hyparquet-writer/src/thrift.js';
import { unconvertStatistics } from 'hyparquet-writer/src/unconvert.js';
import {
  CompressionCodecs,
  ConvertedTypes,
  Encodings,
  FieldRepetitionTypes,
  ParquetTypes,
} from 'hyparquet/src/constants.js';
import { LONGEST_BOUND } from './statistics';

// The structs of parquet.thrift, by the numbers of their fields. hyparquet-writer's own footer cannot hold a field of
// one byte, which the logical types INTEGER and VARIANT have.

export interface FileMetadata {
  readonly elements: readonly SchemaElement[];
  readonly groups: readonly RowGroup[];
  readonly keys: readonly KeyValue[];
  readonly createdBy: string;
}

const THRIFT = { true: 1, byte: 3 } as const;
const TYPE_DEFINED_ORDER = { field_1: {} };

/** The FileMetaData, and its length after it. */
export function footerOf({ elements, groups, keys, createdBy }: FileMetadata): ByteWriter {
  const leaves = elements.filter(({ type }) => type !== undefined);
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, {
    field_1: 1,
    field_2: elements.map(elementStruct),
    field_3: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    field_4: groups.map((group) => ({
      field_1: group.columns.map((chunk, column) => chunkStruct(chunk, leaves[column])),
      field_2: group.total_byte_size,
      field_3: group.num_rows,
      field_5: group.file_offset,
      field_6: group.total_compressed_size,
    })),
    field_5: keys.map(({ key, value }) => ({ field_1: key, field_2: value })),
    field_6: createdBy,
    field_7: leaves.map(() => TYPE_DEFINED_ORDER),
  });
  writer.appendUint32(writer.offset);
  return writer;
}

function elementStruct(element: SchemaElement): object {
  return {
    field_1: element.type && ParquetTypes.indexOf(element.type),
    field_2: element.type_length,
    field_3: element.repetition_type && FieldRepetitionTypes.indexOf(element.repetition_type),
    field_4: element.name,
    field_5: element.num_children,
    field_6: element.converted_type && ConvertedTypes.indexOf(element.converted_type),
    field_7: element.scale,
    field_8: element.precision,
    field_9: element.field_id,
    field_10: logicalStruct(element.logical_type),
  };
}

function logicalStruct(logical: LogicalType | undefined): object | undefined {
  if (logical?.type === 'VARIANT') return { field_16: new ThriftStruct([[1, THRIFT.byte, 1]]) };
  if (logical?.type !== 'INTEGER') return logicalType(logical);
  // Spark has only signed integers.
  return {
    field_10: new ThriftStruct([
      [1, THRIFT.byte, logical.bitWidth],
      [2, THRIFT.true, true],
    ]),
  };
}

function chunkStruct(chunk: ColumnChunk, leaf: SchemaElement): object {
  const data = chunk.meta_data!;
  return {
    field_2: chunk.file_offset,
    field_3: {
      field_1: ParquetTypes.indexOf(data.type),
      field_2: data.encodings.map((encoding) => Encodings.indexOf(encoding)),
      field_3: data.path_in_schema,
      field_4: CompressionCodecs.indexOf(data.codec),
      field_5: data.num_values,
      field_6: data.total_uncompressed_size,
      field_7: data.total_compressed_size,
      field_9: data.data_page_offset,
      field_11: data.dictionary_page_offset,
      field_12: data.statistics && unconvertStatistics(data.statistics, leaf, LONGEST_BOUND),
    },
    field_4: chunk.offset_index_offset,
    field_5: chunk.offset_index_length,
    field_6: chunk.column_index_offset,
    field_7: chunk.column_index_length,
  };
}
