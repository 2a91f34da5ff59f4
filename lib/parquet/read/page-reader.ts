import { crc32 } from 'node:zlib';
import type { DataPageHeader, Encoding, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { corrupt } from '../errors';
import { viewOf } from '../bytes';
import { decompress } from '../codecs';
import { bitWidth, type LeafNode } from '../schema-tree';
import { checkLimit, MAX_PAGE_BYTES, MAX_PAGE_VALUES } from '../limits';
import { decodePlain, decodeValues } from './encodings';
import type { FileBytes } from './file-bytes';
import type { Chunk } from './footer';
import { countOf, decoding, unsupported } from './guard';
import { countEqual, type Page } from './page';
import { readRuns } from './runs';
import { structLength } from './thrift';
import { joinArrays, type Strings, type Words } from './values';

type DataPageHeaderV2 = NonNullable<PageHeader['data_page_header_v2']>;

const READ_AHEAD = 2 ** 17;
/** A header may hold a page's least and greatest value in full. */
const MAX_HEADER_BYTES = 2 ** 26;
const NO_BYTES = new Uint8Array();

/** Reads the pages of one column chunk, one at a time, so the size of a row group does not matter. */
export class PageReader {
  private entriesLeft: number;
  private dictionary: Words | Strings | undefined;
  /** Bytes read and not yet used. They end at `position`. */
  private buffered: Uint8Array = NO_BYTES;
  private position: number;

  constructor(
    private readonly file: FileBytes,
    private readonly leaf: LeafNode,
    private readonly chunk: Chunk,
  ) {
    this.entriesLeft = chunk.entries;
    this.position = chunk.start;
  }

  /** The next page that has entries. Undefined after the last. */
  async next(): Promise<Page | undefined> {
    while (this.entriesLeft > 0) {
      const headerBytes = await this.take(await this.headerLength());
      const header = decoding('the header of a page', () => parquetHeader({ view: viewOf(headerBytes), offset: 0 }));
      const stored = await this.take(countOf(header.compressed_page_size, 'size of a page'));
      if (header.crc !== undefined && (crc32(stored) | 0) !== header.crc) throw corrupt('a page fails its checksum');
      const page = decoding('a page', () => this.decode(header, stored));
      if (page !== undefined && page.entries > 0) return page;
    }
    return undefined;
  }

  private async headerLength(): Promise<number> {
    for (;;) {
      const length = structLength(this.buffered);
      if (length !== undefined) return length;
      const room = this.file.byteLength - this.position;
      if (room <= 0 || this.buffered.length > MAX_HEADER_BYTES) throw corrupt('the header of a page has no end');
      await this.readMore(Math.min(room, this.buffered.length + 1));
    }
  }

  private async take(length: number): Promise<Uint8Array> {
    if (length > this.buffered.length) await this.readMore(length - this.buffered.length);
    const taken = this.buffered.subarray(0, length);
    this.buffered = this.buffered.subarray(length);
    return taken;
  }

  private async readMore(needed: number): Promise<void> {
    // The chunk's size only limits reading ahead: some old writers gave it too small.
    const end = Math.min(this.chunk.start + this.chunk.size, this.file.byteLength);
    const bytes = await this.file.slice(
      this.position,
      this.position + Math.max(needed, Math.min(needed + READ_AHEAD, end - this.position)),
    );
    this.position += bytes.length;
    this.buffered = this.buffered.length === 0 ? bytes : joinArrays<Uint8Array>(Uint8Array, [this.buffered, bytes]);
  }

  private decode(header: PageHeader, stored: Uint8Array): Page | undefined {
    const size = countOf(header.uncompressed_page_size, 'size of a page');
    checkLimit(size, MAX_PAGE_BYTES, 'bytes in one page');
    const { type, data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
    if (type === 'INDEX_PAGE') return undefined;
    if (type === 'DATA_PAGE' && v1) return this.decodeV1(v1, decompress(this.chunk.codec, stored, size));
    if (type === 'DATA_PAGE_V2' && v2) return this.decodeV2(v2, stored, size);
    if (type !== 'DICTIONARY_PAGE' || !dictionary || this.dictionary) throw corrupt('a page is of an unexpected kind');
    const count = countOf(dictionary.num_values, 'size of a dictionary');
    checkLimit(count, MAX_PAGE_VALUES, 'values in one dictionary');
    this.dictionary = decodePlain(this.leaf.element, decompress(this.chunk.codec, stored, size), count);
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
    const body = decompress(codec, stored.subarray(end), countOf(size - end, 'size of a page'));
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
    checkLimit(entries, MAX_PAGE_VALUES, 'values in one page');
    this.entriesLeft -= entries;
    const levels = (bytes: Uint8Array, highest: number): Uint8Array =>
      highest === 0 ? NO_BYTES : readRuns(bytes, bitWidth(highest), highest, new Uint8Array(entries));
    const definitions = levels(defines, defined);
    const count = defined === 0 ? entries : countEqual(definitions, defined);
    const values = decodeValues(element, header.encoding, body, count, this.dictionary);
    return { entries, definitions, repetitions: levels(repeats, depth), values };
  }
}
