import type { ColumnChunk, Encoding, PageHeader, ParquetType } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import { bitWidth, type LeafNode } from '../schema-tree';
import { checkLimit, MAX_PAGE_BYTES, MAX_PAGE_VALUES } from '../limits';
import type { Compressor } from './compressors';
import { Dictionary } from './dictionary';
import { indexOf, type ChunkIndex, type WrittenPage } from './page-index';
import { plainValues } from './plain';
import type { Strip } from './shred';
import { joinTallies, NO_ROWS, statisticsOf, tallyOf, type Tally } from './statistics';

/** The pages of one leaf in one row group. They wait here, compressed, until the group is full. */
export class ChunkWriter {
  /** The bytes that the pages take in the file. */
  size = 0;
  tally: Tally = NO_ROWS;
  private rawSize = 0;
  private entries = 0;
  private readonly pieces: Uint8Array[] = [];
  private readonly encodings = new Set<Encoding>(['PLAIN', 'RLE']);
  private readonly pages: WrittenPage[] = [];
  private dictionary: Dictionary | undefined;
  private triesDictionary = true;

  constructor(
    readonly leaf: LeafNode,
    private readonly compressor: Compressor,
    /** Where a page is put together. All columns share it, so it grows only once. */
    private readonly body: ByteWriter,
  ) {}

  /** Adds one data page, of version 1, which every reader knows. */
  add(strip: Strip, rows: number): void {
    const { entries: num_values, repetitions, definitions } = strip;
    checkLimit(num_values, MAX_PAGE_VALUES, `values of ${this.leaf.path.join('.')} in one batch`);
    const { body } = this;
    body.offset = body.index = 0;
    if (repetitions !== undefined) writeLevels(body, repetitions, this.leaf.depth);
    if (definitions !== undefined) writeLevels(body, definitions, this.leaf.defined);
    const { encoding, candidates } = this.writeValues(body, strip);
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    const data_page_header = { num_values, encoding, ...levels };
    const [sizeBefore, tally] = [this.size, tallyOf(strip, candidates)];
    this.pieces.push(...this.page({ type: 'DATA_PAGE', data_page_header }, body.getBytes()));
    this.pages.push({ size: this.size - sizeBefore, rows, tally });
    this.tally = joinTallies(this.tally, tally);
    this.encodings.add(encoding);
    this.entries += num_values;
  }

  /** The bytes of the chunk, its record for the footer and its index, given where in the file it starts. */
  finish(position: number): { pieces: Uint8Array[]; chunk: ColumnChunk; index: ChunkIndex } {
    const dataSize = this.size;
    if (this.dictionary !== undefined && this.dictionary.size > 0) {
      const dictionary_page_header = { num_values: this.dictionary.size, encoding: 'PLAIN' } as const;
      this.pieces.unshift(...this.page({ type: 'DICTIONARY_PAGE', dictionary_page_header }, this.dictionary.page));
    }
    const meta_data = {
      type: this.leaf.element.type as ParquetType,
      encodings: [...this.encodings],
      path_in_schema: [...this.leaf.path],
      codec: this.compressor.codec,
      num_values: BigInt(this.entries),
      total_uncompressed_size: BigInt(this.rawSize),
      total_compressed_size: BigInt(this.size),
      data_page_offset: BigInt(position + this.size - dataSize),
      dictionary_page_offset: this.size > dataSize ? BigInt(position) : undefined,
      statistics: statisticsOf(this.tally, this.leaf),
    };
    const chunk = { file_offset: 0n, meta_data };
    return { pieces: this.pieces, chunk, index: indexOf(chunk, this.leaf, this.pages) };
  }

  /** `candidates` has a slot for each different value, and perhaps more. */
  private writeValues(body: ByteWriter, { vector, slots }: Strip): { encoding: Encoding; candidates: Int32Array } {
    if (vector.kind === 'bytes' && this.triesDictionary && slots.length > 0) {
      this.dictionary ??= new Dictionary();
      const indexes = this.dictionary.encode(vector, slots);
      if (indexes !== undefined) {
        const width = Math.max(1, bitWidth(this.dictionary.size - 1));
        body.appendUint8(width);
        writeRleBitPackedHybrid(body, indexes, width);
        return { encoding: 'RLE_DICTIONARY', candidates: oneOfEach(slots, indexes, this.dictionary.size) };
      }
      this.triesDictionary = false;
    }
    body.appendBytes(plainValues(this.leaf.element, vector, slots));
    return { encoding: 'PLAIN', candidates: slots };
  }

  private page(header: Omit<PageHeader, `${string}_size`>, body: Uint8Array): Uint8Array[] {
    checkLimit(body.length, MAX_PAGE_BYTES, `bytes of ${this.leaf.path.join('.')} in one batch`);
    const stored = this.compressor.compress(body);
    const sizes = { uncompressed_page_size: body.length, compressed_page_size: stored.length };
    const writer = new ByteWriter(64);
    writePageHeader(writer, { ...header, ...sizes, crc: this.compressor.checksum(stored) | 0 });
    this.rawSize += writer.offset + body.length;
    this.size += writer.offset + stored.length;
    return [writer.getBytes(), stored];
  }
}

function oneOfEach(slots: Int32Array, entries: Int32Array, dictionarySize: number): Int32Array {
  const slotOfEntry = new Int32Array(dictionarySize).fill(-1);
  for (let i = 0; i < slots.length; i++) slotOfEntry[entries[i]] = slots[i];
  return slotOfEntry.filter((slot) => slot >= 0);
}

function writeLevels(body: ByteWriter, levels: Uint8Array, highest: number): void {
  const start = body.offset;
  body.appendUint32(0);
  const length = writeRleBitPackedHybrid(body, levels, bitWidth(highest));
  body.view.setUint32(start, length, true);
}
