import { concat } from '../arrow/concat';
import { bytesIn, take } from '../arrow/take';
import type { Batch } from '../columns/vector';
import type { Partition } from './partitioning';

const MOST_BYTES = 64 * 2 ** 20;
/** Each row's place in its partition's list. */
const BYTES_PER_ROW = 8;

/** The rows of one partition. */
export interface Share {
  readonly partition: Partition;
  readonly rows: number;
  batches(): Iterable<Batch>;
}

/**
 * Rows of any partitions, kept as the encoder wrote them until there are enough to be worth sorting out. A writer
 * for each partition would take more memory, with thousands of them.
 */
export class HeldRows {
  private batches: Batch[] = [];
  private slots = new Map<Partition, number[]>();
  private length = 0;
  private bytes = 0;
  private longestBatch = 0;

  get isFull(): boolean {
    return this.bytes >= MOST_BYTES;
  }

  /** A row without a partition is left out. */
  add(batch: Batch, partitions: readonly (Partition | undefined)[]): void {
    partitions.forEach((partition, row) => {
      if (partition === undefined) return;
      if (!this.slots.has(partition)) this.slots.set(partition, []);
      this.slots.get(partition)!.push(this.length + row);
    });
    this.batches.push(batch);
    this.length += batch.length;
    this.bytes += bytesIn(batch) + BYTES_PER_ROW * batch.length;
    this.longestBatch = Math.max(this.longestBatch, batch.length);
  }

  /** Hands over all rows, the largest share first. Each keeps its order, in batches no longer than those that came. */
  takeShares(): Share[] {
    const { longestBatch, slots } = this;
    const all = concat(this.batches);
    [this.batches, this.slots, this.length, this.bytes, this.longestBatch] = [[], new Map(), 0, 0, 0];
    const shares = Array.from(slots, ([partition, own]): Share => ({
      partition,
      rows: own.length,
      *batches() {
        for (let start = 0; start < own.length; start += longestBatch) {
          yield take(all, Int32Array.from(own.slice(start, start + longestBatch))) as Batch;
        }
      },
    }));
    return shares.sort((a, b) => b.rows - a.rows);
  }
}
