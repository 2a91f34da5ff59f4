import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { medians, printTable, ratio } from '../measure';
import { libraries } from './javascript';
import { makeOrders } from '../workloads/orders';

const ROWS = 200_000;
/** The slowest peer takes many seconds a round. */
const ROUNDS = 5;

/** Nested orders to a Parquet file and back, against the other JavaScript libraries. Only rowcast flushes to the disk. */
export async function run(): Promise<void> {
  const orders = makeOrders(ROWS);
  const folder = mkdtempSync(join(tmpdir(), 'rowcast-'));
  const entries = libraries.map((library, index) => ({ ...library, path: join(folder, `${index}.parquet`) }));
  try {
    for (const { name, write, read, path } of entries) {
      await write(path, orders);
      deepStrictEqual(await read(path), orders, `${name} changed the orders`);
    }
    const writes = await medians(
      entries.map(({ name, write, path }) => ({ name, run: () => write(path, orders) })),
      ROUNDS,
    );
    const reads = await medians(
      entries.map(({ name, read, path }) => ({ name, run: () => read(path) })),
      ROUNDS,
    );
    const timesOf = (name: string): number[] => [
      writes.get(name)!,
      reads.get(name)!,
      writes.get(name)! + reads.get(name)!,
    ];
    const ours = timesOf('rowcast');
    printTable(`Parquet with Snappy, ${ROWS} nested orders: median ms, and rowcast's speed as a multiple`, [
      ['', 'write', '', 'read', '', 'both', '', 'file MB'],
      ...entries.map(({ name, path }) => [
        name,
        ...timesOf(name).flatMap((time, index) => [time.toFixed(0), ratio(time / ours[index])]),
        (statSync(path).size / 1e6).toFixed(1),
      ]),
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
