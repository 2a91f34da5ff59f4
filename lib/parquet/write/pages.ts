import type { Encoding, PageHeader } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { checkLimit, MAX_PAGE_BYTES } from '../limits';
import type { LeafNode } from '../schema-tree';
import type { Compressor } from './compressors';
import { lengthOf } from './page-body';

/** A page as it lies in the file. */
export interface PackedPage {
  readonly pieces: Uint8Array[];
  /** Both sizes count the header. */
  readonly size: number;
  readonly rawSize: number;
}

/** Compression that saves less than this share is not worth its time, here or for readers. */
const LEAST_SAVING = 0.05;
/** After a page that did not shrink, so many are stored as they are, if the codec has a way. */
const UNTRIED_PAGES = 7;

/** Compresses the pages of one column chunk, and gives each its header. */
export class PagePacker {
  private untried = 0;
  private lastEncoding: Encoding | undefined;

  constructor(
    private readonly leaf: LeafNode,
    private readonly compressor: Compressor,
  ) {}

  /** Data pages are of version 1, which every reader knows. */
  dataPage(body: Uint8Array[], num_values: number, encoding: Encoding): PackedPage {
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    return this.pack({ type: 'DATA_PAGE', data_page_header: { num_values, encoding, ...levels } }, body, encoding);
  }

  dictionaryPage(body: Uint8Array[], num_values: number): PackedPage {
    return this.pack({ type: 'DICTIONARY_PAGE', dictionary_page_header: { num_values, encoding: 'PLAIN' } }, body);
  }

  private pack(header: Omit<PageHeader, `${string}_size`>, body: Uint8Array[], encoding?: Encoding): PackedPage {
    const rawSize = lengthOf(body);
    checkLimit(rawSize, MAX_PAGE_BYTES, `bytes of ${this.leaf.path.join('.')} in one batch`);
    if (encoding !== this.lastEncoding) [this.lastEncoding, this.untried] = [encoding, 0];
    const stored = this.compress(body, rawSize);
    const size = lengthOf(stored);
    const crc = stored.reduce((sum, piece) => this.compressor.checksum(piece, sum), 0) | 0;
    const writer = new ByteWriter(64);
    writePageHeader(writer, { ...header, uncompressed_page_size: rawSize, compressed_page_size: size, crc });
    return { pieces: [writer.getBytes(), ...stored], size: writer.offset + size, rawSize: writer.offset + rawSize };
  }

  private compress(body: Uint8Array[], rawSize: number): Uint8Array[] {
    const { compress, store } = this.compressor;
    if (store !== undefined && this.untried-- > 0) return store(body);
    const stored = compress(body);
    // A small page, such as one of nulls, says nothing about the next.
    this.untried = rawSize > 1024 && lengthOf(stored) > (1 - LEAST_SAVING) * rawSize ? UNTRIED_PAGES : 0;
    return stored;
  }
}
