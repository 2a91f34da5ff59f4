// Streams orders to a file and back in a process of its own, so that the peak memory is this job's alone.
// Arguments: <Arrow | Parquet> <rows> <path>. Prints a `StreamingResult` as JSON.
import { strictEqual } from 'node:assert';
import { readArrow, readParquet, writeArrow, writeParquet } from 'rowcast/files';
import { peakBytes } from './peak';
import { makeOrders, Order } from './workloads/orders';

export interface StreamingResult {
  readonly milliseconds: number;
  readonly peakBytes: number;
  readonly fileBytes: number;
}

const [format, count, path] = process.argv.slice(2);
const rows = Number(count);
const [write, read] = format === 'Arrow' ? [writeArrow, readArrow] : [writeParquet, readParquet];

// A prime, and more than a page holds, so that no page repeats itself or another.
const templates = makeOrders(20_011);

function* orders(): Generator<Order> {
  for (let id = 0; id < rows; id++) {
    const order = templates[id % templates.length];
    order.id = id;
    yield order;
  }
}

function isRight(order: Order, id: number): boolean {
  const { customer, total, paid, note, placed, address, tags } = templates[id % templates.length];
  return (
    order.id === id &&
    order.customer === customer &&
    order.total === total &&
    order.paid === paid &&
    order.note === note &&
    order.placed.getTime() === placed.getTime() &&
    order.address.city === address.city &&
    order.address.zip === address.zip &&
    order.tags.length === tags.length &&
    order.tags.every((tag, index) => tag === tags[index])
  );
}

async function main(): Promise<void> {
  const start = performance.now();
  const { bytes } = await write(path, Order, orders());
  let id = 0;
  for await (const batch of read(path, Order).batches()) {
    for (const order of batch) if (!isRight(order, id++)) throw new Error(`Row ${id - 1} came back changed.`);
  }
  strictEqual(id, rows);
  const milliseconds = performance.now() - start;
  const result: StreamingResult = { milliseconds, peakBytes: peakBytes(), fileBytes: bytes };
  console.log(JSON.stringify(result));
}

void main();
