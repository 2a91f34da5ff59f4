import { bytesIn, gather } from '../../arrow/gather';
import type { Batch } from '../../columns/vector';
import type { Partition } from './partitioning';

const MOST_BYTES = 64 * 2 ** 20;
/** A row's label, and its place once the rows are sorted out. */
const BYTES_PER_ROW = 12;
const LEFT_OUT = -1;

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
  private readonly batches: Batch[] = [];
  /** For each batch, the number of each row's partition. */
  private readonly labels: Int32Array[] = [];
  private readonly numbers = new Map<Partition, number>();
  private readonly counts: number[] = [];
  private bytes = 0;

  get isFull(): boolean {
    return this.bytes >= MOST_BYTES;
  }

  /** A row without a partition is left out. */
  add(batch: Batch, partitions: readonly (Partition | undefined)[]): void {
    const labels = new Int32Array(batch.length).fill(LEFT_OUT);
    partitions.forEach((partition, row) => {
      if (partition === undefined) return;
      if (!this.numbers.has(partition)) this.numbers.set(partition, this.counts.push(0) - 1);
      this.counts[(labels[row] = this.numbers.get(partition)!)]++;
    });
    this.batches.push(batch);
    this.labels.push(labels);
    this.bytes += bytesIn(batch) + BYTES_PER_ROW * batch.length;
  }

  /** All rows, the largest share first. Each keeps its order, in batches no longer than those that came. */
  shares(): Share[] {
    const { batches, counts } = this;
    const picks = counts.map((rows) => ({ sources: new Int32Array(rows), slots: new Int32Array(rows), filled: 0 }));
    this.labels.forEach((labels, source) => {
      for (let row = 0; row < labels.length; row++) {
        if (labels[row] === LEFT_OUT) continue;
        const own = picks[labels[row]];
        own.sources[own.filled] = source;
        own.slots[own.filled++] = row;
      }
    });
    const longest = batches.reduce((most, { length }) => Math.max(most, length), 0);
    const shares = Array.from(this.numbers, ([partition, number]): Share => ({
      partition,
      rows: counts[number],
      *batches() {
        const { sources, slots } = picks[number];
        for (let start = 0; start < slots.length; start += longest) {
          const end = start + longest;
          yield gather(batches, { sources: sources.subarray(start, end), slots: slots.subarray(start, end) }) as Batch;
        }
      },
    }));
    return shares.sort((a, b) => b.rows - a.rows);
  }
}
