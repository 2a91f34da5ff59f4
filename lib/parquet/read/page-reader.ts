import type { DataPageHeader, Encoding, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { NO_BYTES } from '../../arrow/buffers';
import { corrupt } from '../errors';
import { viewOf } from '../../arrow/bytes';
import { bitWidth, type LeafNode } from '../schema-tree';
import { checkLimit, MOST_VALUES_READ, pageLimit, valueLimit } from '../limits';
import type { Zlib } from '../zlib';
import type { ChunkBytes } from './chunk-bytes';
import { decompress } from './codecs';
import { decodePlain, decodeValues } from './encodings';
import type { Chunk } from './footer';
import { countOf, decoding, unsupported } from './guard';
import { countEqual, type Page } from './page';
import { readRuns } from './runs';
import type { Strings, Words } from './values';

type DataPageHeaderV2 = NonNullable<PageHeader['data_page_header_v2']>;

/** Reads the pages of one column chunk, one at a time, so the size of a row group does not matter. */
export class PageReader {
  private entriesLeft: number;
  private dictionary: Words | Strings | undefined;

  constructor(
    private readonly bytes: ChunkBytes,
    private readonly leaf: LeafNode,
    private readonly chunk: Chunk,
    private readonly zlib: Zlib,
  ) {
    this.entriesLeft = chunk.entries;
  }

  /** The next page that has entries. Undefined after the last. */
  async next(): Promise<Page | undefined> {
    while (this.entriesLeft > 0 && !this.bytes.isSpent) {
      const headerBytes = await this.bytes.takeStruct();
      const header = decoding('the header of a page', () => parquetHeader({ view: viewOf(headerBytes), offset: 0 }));
      const stored = await this.bytes.take(countOf(header.compressed_page_size, 'size of a page'));
      if (header.crc !== undefined && (this.zlib.crc32(stored) | 0) !== header.crc)
        throw corrupt('a page fails its checksum');
      const page = decoding('a page', () => this.decode(header, stored));
      if (page !== undefined && page.entries > 0) return page;
    }
    return undefined;
  }

  private decode(header: PageHeader, stored: Uint8Array): Page | undefined {
    const size = countOf(header.uncompressed_page_size, 'size of a page');
    checkLimit(size, pageLimit(stored.length), 'bytes in one page');
    const { type, data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
    if (type === 'INDEX_PAGE') return undefined;
    if (type === 'DATA_PAGE' && v1) return this.decodeV1(v1, decompress(this.chunk.codec, stored, size, this.zlib));
    if (type === 'DATA_PAGE_V2' && v2) return this.decodeV2(v2, stored, size);
    if (type !== 'DICTIONARY_PAGE' || !dictionary || this.dictionary) throw corrupt('a page is of an unexpected kind');
    const count = countOf(dictionary.num_values, 'size of a dictionary');
    checkLimit(count, MOST_VALUES_READ, 'values in one dictionary');
    this.dictionary = decodePlain(this.leaf.element, decompress(this.chunk.codec, stored, size, this.zlib), count);
    return undefined;
  }

  /** Version 1 compresses the levels with the values, and puts a length before each kind of level. */
  private decodeV1(header: DataPageHeader, body: Uint8Array): Page {
    const levels = (highest: number, encoding: Encoding): Uint8Array => {
      if (highest === 0) return NO_BYTES;
      if (encoding !== 'RLE') throw unsupported(`levels in the encoding ${encoding}`);
      const bytes = body.subarray(4, 4 + viewOf(body).getUint32(0, true));
      body = body.subarray(4 + bytes.length);
      return bytes;
    };
    const repetitions = levels(this.leaf.depth, header.repetition_level_encoding);
    const definitions = levels(this.leaf.defined, header.definition_level_encoding);
    return this.pageOf(header, repetitions, definitions, body);
  }

  private decodeV2(header: DataPageHeaderV2, stored: Uint8Array, size: number): Page {
    const middle = countOf(header.repetition_levels_byte_length, 'length of levels');
    const end = middle + countOf(header.definition_levels_byte_length, 'length of levels');
    const codec = header.is_compressed ? this.chunk.codec : 'UNCOMPRESSED';
    const body = decompress(codec, stored.subarray(end), countOf(size - end, 'size of a page'), this.zlib);
    return this.pageOf(header, stored.subarray(0, middle), stored.subarray(middle, end), body);
  }

  private pageOf(
    header: DataPageHeader | DataPageHeaderV2,
    repeats: Uint8Array,
    defines: Uint8Array,
    body: Uint8Array,
  ): Page {
    const { element, depth, defined } = this.leaf;
    const entries = countOf(header.num_values, 'number of values');
    if (entries > this.entriesLeft) throw corrupt('a page has more values than its column');
    checkLimit(entries, valueLimit(depth > 0, repeats.length + defines.length + body.length), 'values in one page');
    this.entriesLeft -= entries;
    const levels = (bytes: Uint8Array, highest: number): Uint8Array =>
      highest === 0 ? NO_BYTES : readRuns(bytes, bitWidth(highest), highest, new Uint8Array(entries));
    const definitions = levels(defines, defined);
    const count = defined === 0 ? entries : countEqual(definitions, defined);
    const values = decodeValues(element, header.encoding, body, count, this.dictionary);
    return { entries, definitions, repetitions: levels(repeats, depth), values };
  }
}
