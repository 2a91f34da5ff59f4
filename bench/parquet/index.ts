import { deepStrictEqual, equal } from 'node:assert';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { encoderFor } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { eq } from 'rowcast/query';
import { medians, printTable, ratio } from '../measure';
import { checkEqual } from '../race';
import { Order } from '../workloads/orders';
import { Flight, flights, FLIGHTS_FILE, orders, READ_OPTIONS, type Dataset } from './datasets';
import { openDuckDb, queryDuckDb, readWithWasm, writeWithWasm } from './engines';
import { CODECS, writeFiles, type WrittenFile } from './files';

/** Spread evenly over the file, and so over the places in a row group. */
const KEYS = Array.from({ length: 25 }, (_, index) => 1_234 + index * 20_707);

/** Instances to Parquet and back, against the native engines, on the files of four writers. */
export async function run(): Promise<void> {
  const duckDb = await openDuckDb();
  for (const make of [orders, flights]) {
    const dataset = await make();
    const folder = mkdtempSync(join(tmpdir(), 'rowcast-'));
    try {
      const files = await writeFiles(folder, dataset, duckDb);
      await raceWrites(dataset, folder);
      await raceReads(dataset, files, duckDb);
      if (dataset.type === Order) await raceLookUps(dataset, files, duckDb);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  await raceAllFlights();
  duckDb.closeSync();
}

/** Only rowcast flushes its file to the disk. */
async function raceWrites({ name, type, rows }: Dataset, folder: string): Promise<void> {
  const table = [['', 'rowcast ms', 'toIPC + parquet-wasm', 'our speed']];
  const [ours, theirs] = [join(folder, 'ours'), join(folder, 'theirs')];
  for (const compression of CODECS) {
    const [a, b] = await timesOf(
      () => writeParquet(ours, type, rows, { compression }),
      () => writeWithWasm(theirs, type, rows, compression),
    );
    for (const path of [ours, theirs]) checkEqual(await readWithWasm(path, type), rows, path);
    table.push([compression, a.toFixed(0), b.toFixed(0), ratio(b / a)]);
  }
  printTable(`Writing ${rows.length.toLocaleString('en')} ${name}`, table);
}

async function raceReads({ name, type, rows }: Dataset, files: WrittenFile[], duckDb: DuckDBConnection): Promise<void> {
  const table = [['', 'MB', 'rowcast ms', 'parquet-wasm + fromIPC', 'our speed', 'fromIPC alone', 'our time']];
  const encoder = encoderFor(type);
  const ipc = encoder.toIPC(rows);
  for (const { writer, codec, path } of files) {
    const readers = [() => readParquet(path, type, READ_OPTIONS).toArray(), () => readWithWasm(path, type)];
    for (const read of readers) checkEqual(await read(), rows, path);
    const [a, b, floor] = await timesOf(...readers, () => encoder.fromIPC(ipc));
    const megabytes = (statSync(path).size / 1e6).toFixed(2);
    table.push([
      `${writer}, ${codec}`,
      megabytes,
      a.toFixed(0),
      b.toFixed(0),
      ratio(b / a),
      floor.toFixed(0),
      ratio(a / floor),
    ]);
  }
  printTable(`Reading ${rows.length.toLocaleString('en')} ${name}, by the tool that wrote the file`, table);

  const { path } = files.find(({ writer }) => writer === 'DuckDB')!;
  const [a, b] = await timesOf(
    () => readParquet(path, type).toArray(),
    async () => equal((await queryDuckDb(duckDb, 'FROM read_parquet($1)', path)).length, rows.length),
  );
  console.log(`  DuckDB reads its Snappy file to plain objects in ${b.toFixed(0)} ms: our speed is ${ratio(b / a)}`);
}

async function raceLookUps({ rows }: Dataset, files: WrittenFile[], duckDb: DuckDBConnection): Promise<void> {
  const table = [['', 'rowcast ms', 'DuckDB', 'our time']];
  for (const { writer, codec, path } of files) {
    const finders = [
      (key: number) =>
        readParquet(path, Order)
          .where((order) => eq(order.id, key))
          .first(),
      async (key: number) => (await queryDuckDb(duckDb, 'FROM read_parquet($1) WHERE id = $2 LIMIT 1', path, key))[0],
    ];
    for (const find of finders) {
      for (const key of KEYS) deepStrictEqual(JSON.stringify(await find(key)), JSON.stringify(rows[key]));
    }
    const times = await timesOf(
      ...finders.map((find) => async () => {
        for (const key of KEYS) await find(key);
      }),
    );
    const [a, b] = times.map((time) => time / KEYS.length);
    table.push([`${writer}, ${codec}`, a.toFixed(1), b.toFixed(1), ratio(a / b)]);
  }
  printTable('One order by its sorted key', table);
}

async function raceAllFlights(): Promise<void> {
  const readers = [
    () => readParquet(FLIGHTS_FILE, Flight, READ_OPTIONS).toArray(),
    () => readWithWasm(FLIGHTS_FILE, Flight),
  ];
  checkEqual(await readers[0](), await readers[1](), 'rowcast');
  const [a, b] = await timesOf(...readers);
  printTable('Reading all 3 million flights, as Polars wrote them with ZSTD', [
    ['', 'rowcast ms', 'parquet-wasm + fromIPC', 'our speed'],
    ['', a.toFixed(0), b.toFixed(0), ratio(b / a)],
  ]);
}

async function timesOf(...runs: (() => unknown)[]): Promise<number[]> {
  return [...(await medians(runs.map((run, index) => ({ name: String(index), run })))).values()];
}
