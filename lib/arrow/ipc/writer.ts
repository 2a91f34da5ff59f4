import type { Batch } from '../../columns/vector';
import type { Schema } from '../../schema/schema';
import { BatchMessage } from './batch-message';
import { footerOf, type Block } from './footer';
import { END_MARKER, FILE_MAGIC, padded } from './framing';
import { schemaMessage } from './schema-message';

/** A larger batch is handed on in its own buffers, so that it is not held twice. */
const LARGEST_COPIED = 2 ** 24;

/** Turns batches into an Arrow stream, or into a file, which is a stream between a magic and a footer. */
export class IpcWriter {
  readonly heldBytes = 0;
  private readonly head: Uint8Array;
  private readonly blocks: Block[] = [];
  private position = 0;

  constructor(
    schema: Schema,
    private readonly format: 'file' | 'stream',
    metadata: ReadonlyMap<string, string>,
  ) {
    this.head = schemaMessage(schema, metadata);
  }

  start(): Uint8Array[] {
    const lead = new Uint8Array(padded(FILE_MAGIC.length));
    lead.set(FILE_MAGIC);
    this.position = lead.length + this.head.length;
    return this.format === 'file' ? [lead, this.head.slice()] : [this.head.slice()];
  }

  add(batch: Batch): Uint8Array[] {
    const message = new BatchMessage(batch);
    const { headSize, size } = message;
    if (this.format === 'file') this.blocks.push({ start: this.position, headSize, size });
    this.position += size;
    if (size > LARGEST_COPIED) return message.pieces();
    const bytes = new Uint8Array(size);
    message.writeTo(bytes, 0);
    return [bytes];
  }

  flush(): Uint8Array[] {
    return [];
  }

  finish(): Uint8Array[] {
    return this.format === 'file' ? [END_MARKER.slice(), footerOf(this.head, this.blocks)] : [END_MARKER.slice()];
  }
}
