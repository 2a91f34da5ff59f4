import type { Encoding, PageHeader } from 'hyparquet';
import { Encodings, PageTypes } from 'hyparquet/src/constants.js';
import type { Fields } from './thrift';

/** Names the fields by their numbers in parquet.thrift. Whoever uses a value checks it, since damage can leave anything. */
export function pageHeaderOf(header: Fields): PageHeader {
  const [v1, dictionary, v2] = [structIn(header[5]), structIn(header[7]), structIn(header[8])];
  return {
    type: PageTypes[header[1] as number],
    uncompressed_page_size: header[2],
    compressed_page_size: header[3],
    crc: header[4],
    data_page_header: v1 && {
      num_values: v1[1],
      encoding: encodingOf(v1[2]),
      definition_level_encoding: encodingOf(v1[3]),
      repetition_level_encoding: encodingOf(v1[4]),
      statistics: statisticsOf(structIn(v1[5])),
    },
    dictionary_page_header: dictionary && { num_values: dictionary[1] },
    data_page_header_v2: v2 && {
      num_values: v2[1],
      encoding: encodingOf(v2[4]),
      definition_levels_byte_length: v2[5],
      repetition_levels_byte_length: v2[6],
      is_compressed: v2[7] ?? true,
      statistics: statisticsOf(structIn(v2[8])),
    },
  } as PageHeader;
}

function structIn(value: unknown): Fields | undefined {
  return Array.isArray(value) ? value : undefined;
}

function encodingOf(number: unknown): Encoding {
  return Encodings[number as number];
}

function statisticsOf(fields: Fields | undefined): object | undefined {
  if (fields === undefined) return undefined;
  const [, max, min, null_count, , max_value, min_value, is_max_value_exact, is_min_value_exact] = fields;
  return { max, min, null_count, max_value, min_value, is_max_value_exact, is_min_value_exact };
}
