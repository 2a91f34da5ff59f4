import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { writeParquet } from 'rowcast/files';
import { pythonWith } from '../../scripts/python';
import { missingForSpark, sparkPython } from '../../scripts/spark-server';
import type { Dataset } from './datasets';
import type { Codec } from './engines';

export interface WrittenFile {
  readonly writer: string;
  readonly codec: Codec;
  readonly path: string;
}

export const CODECS: readonly Codec[] = ['snappy', 'zstd'];

const PYARROW = `
import sys, pyarrow.parquet as pq
table = pq.read_table(sys.argv[1]).replace_schema_metadata()
for codec, path in zip(sys.argv[2::2], sys.argv[3::2]):
    pq.write_table(table, path, compression=codec)
`;

const SPARK = `
import glob, os, sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
for codec, path in zip(sys.argv[2::2], sys.argv[3::2]):
    spark.read.parquet(sys.argv[1]).coalesce(1).write.parquet(path + "-parts", compression=codec)
    os.rename(glob.glob(path + "-parts/part-*")[0], path)
`;

/** The same rows as each tool writes them with each codec, and otherwise its default settings. */
export async function writeFiles(
  folder: string,
  { type, rows }: Dataset,
  duckDb: DuckDBConnection,
): Promise<WrittenFile[]> {
  const filesOf = (writer: string): WrittenFile[] =>
    CODECS.map((codec) => ({ writer, codec, path: join(folder, `${writer}.${codec}.parquet`) }));
  const [ours, duckDbs] = [filesOf('rowcast'), filesOf('DuckDB')];
  for (const { path, codec } of ours) await writeParquet(path, type, rows, { compression: codec });
  const source = ours[0].path;
  for (const { path, codec } of duckDbs) {
    await duckDb.run(`COPY (FROM read_parquet($1)) TO $2 (COMPRESSION ${codec})`, [source, path]);
  }
  function copyInPython(writer: string, python: string, script: string): WrittenFile[] {
    const files = filesOf(writer);
    const args = ['-c', script, source, ...files.flatMap(({ codec, path }) => [codec, path])];
    execFileSync(python, args, { cwd: folder, stdio: 'pipe', env: { ...process.env, SPARK_LOCAL_IP: '127.0.0.1' } });
    return files;
  }
  const missing = missingForSpark();
  if (missing !== undefined) console.log(`\nSpark's files are left out: Spark needs ${missing}.`);
  return [
    ...ours,
    ...duckDbs,
    ...copyInPython('pyarrow', pythonWith('pyarrow', ['pyarrow==26.0.1']), PYARROW),
    ...(missing === undefined ? copyInPython('Spark', sparkPython(), SPARK) : []),
  ];
}
