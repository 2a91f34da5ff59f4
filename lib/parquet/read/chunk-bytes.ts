import { NO_BYTES } from '../../arrow/buffers';
import { joinBytes } from '../../arrow/bytes';
import type { ByteRange } from '../../arrow/ipc/framing';
import { corrupt } from '../errors';
import type { PlannedBytes } from './file-bytes';
import type { ChunkPlan } from './plan';
import { structLength } from './thrift';

/** A header may hold a page's least and greatest value in full. */
const MAX_HEADER_BYTES = 2 ** 26;

/** The bytes of one column chunk, front to back, in whatever lengths its pages have. */
export class ChunkBytes {
  /** Bytes fetched and not yet taken. They end at `position`. */
  private buffered: Uint8Array = NO_BYTES;
  private position: number;
  private readonly ranges: ByteRange[];

  constructor(
    private readonly file: PlannedBytes,
    private readonly plan: ChunkPlan,
  ) {
    this.position = plan.chunk.start;
    this.ranges = [...plan.ranges];
  }

  /** Whether all the pages of a chunk that is read in part have been taken. */
  get isSpent(): boolean {
    return this.plan.isPartial && this.buffered.length === 0 && this.ranges.length === 0;
  }

  async take(length: number): Promise<Uint8Array> {
    if (length > this.buffered.length) await this.fill(length);
    const taken = this.buffered.subarray(0, length);
    // Even an empty view would keep all the fetched bytes alive.
    this.buffered = length < this.buffered.length ? this.buffered.subarray(length) : NO_BYTES;
    return taken;
  }

  /** The Thrift struct that comes next. */
  async takeStruct(): Promise<Uint8Array> {
    for (;;) {
      const length = structLength(this.buffered);
      if (length !== undefined) return this.take(length);
      const held = this.buffered.length;
      const room = this.file.byteLength - this.position;
      if (room <= 0 || held > MAX_HEADER_BYTES) throw corrupt('the header of a page has no end');
      await this.fill(held + (this.ranges.length > 0 ? 1 : Math.min(room, held + 1)));
    }
  }

  /** Gives up the ranges that no page reached. */
  close(): void {
    for (const range of this.ranges.splice(0)) this.file.skip(range);
  }

  private async fill(length: number): Promise<void> {
    const pieces = this.buffered.length > 0 ? [this.buffered] : [];
    for (let lacking = length - this.buffered.length; lacking > 0; lacking -= pieces.at(-1)!.length) {
      // Some old writers gave a chunk too small a size, so its pages may go on past the plan.
      const range = this.ranges.shift() ?? { start: this.position, end: this.position + lacking };
      pieces.push(await this.file.take(range));
      this.position = range.end;
    }
    this.buffered = joinBytes(pieces);
  }
}
