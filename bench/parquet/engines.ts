// The native engines, as a program that wants instances would use them.
import { readFile, writeFile } from 'node:fs/promises';
import { DuckDBInstance, type DuckDBConnection } from '@duckdb/node-api';
import * as wasm from 'parquet-wasm/node';
import { encoderFor, type Class } from 'rowcast';
import { READ_OPTIONS } from './datasets';

export type Codec = 'snappy' | 'zstd';

/** parquet-wasm gives Arrow, which rowcast turns into instances: no other way to them is faster. */
export async function readWithWasm(path: string, type: Class<object>): Promise<object[]> {
  const table = wasm.readParquet(await readFile(path), { batchSize: 65_536 });
  return encoderFor(type).fromIPC(table.intoIPCStream(), READ_OPTIONS);
}

export function writeWithWasm(path: string, type: Class<object>, rows: object[], codec: Codec): Promise<void> {
  const table = wasm.Table.fromIPCStream(encoderFor(type).toIPC(rows));
  const compression = codec === 'zstd' ? wasm.Compression.ZSTD : wasm.Compression.SNAPPY;
  return writeFile(
    path,
    wasm.writeParquet(table, new wasm.WriterPropertiesBuilder().setCompression(compression).build()),
  );
}

/** With its default settings, and so a thread for each core. It fetches no extension. */
export async function openDuckDb(): Promise<DuckDBConnection> {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  return instance.connect();
}

/** DuckDB's own objects, which are not instances and are not checked. */
export async function queryDuckDb(
  duckDb: DuckDBConnection,
  sql: string,
  ...values: (string | number)[]
): Promise<object[]> {
  return (await duckDb.runAndReadAll(sql, values)).getRowObjectsJS();
}
