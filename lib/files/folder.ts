import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { RowcastError } from '../errors/rowcast-error';
import { io } from './errors';

/** A file of a table, with the `key=value` folders above it. A null is Hive's default partition. */
export interface PartFile {
  readonly path: string;
  readonly partitions: readonly (readonly [key: string, value: string | null])[];
}

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/** Folders that hold a log of which part files count. */
const LOGS: Readonly<Record<string, string>> = {
  _delta_log: 'a Delta table',
  '.hoodie': 'a Hudi table',
  _spark_metadata: 'the output of a streaming query',
};

/** The file at `path`, or the part files of the folder there, in the order of their names. */
export async function listPartFiles(path: string): Promise<PartFile[]> {
  if (!(await io(path, stat(path))).isDirectory()) return [{ path, partitions: [] }];
  // A partition of such a table, or Iceberg's data folder, is no more the table than the whole folder is.
  for (let folder = resolve(path); /=|^data$/.test(basename(folder));) {
    folder = dirname(folder);
    await refuseManagedTable(folder, await readdir(folder).catch(() => []));
  }
  const files = await walk(path, []);
  if (files.length === 0 && !(await io(path, readdir(path))).includes('_SUCCESS')) throw noPartFiles(path);
  const keysOf = ({ partitions }: PartFile): string => JSON.stringify(partitions.map(([key]) => key));
  const odd = files.find((file) => keysOf(file) !== keysOf(files[0]));
  if (odd === undefined) return files;
  throw refusal(
    odd.path,
    `It is partitioned by ${keysOf(odd)}, but ${files[0].path} by ${keysOf(files[0])}. Read them apart.`,
  );
}

export function noPartFiles(folder: string): RowcastError {
  return refusal(folder, 'The folder holds no part files. Check the path, and that the job that writes it has ended.');
}

async function walk(folder: string, partitions: PartFile['partitions']): Promise<PartFile[]> {
  const names = (await io(folder, readdir(folder))).sort();
  await refuseManagedTable(folder, names);
  const found: PartFile[][] = [];
  for (const name of names.filter(isData)) {
    const path = join(folder, name);
    if (!(await io(path, stat(path))).isDirectory()) {
      found.push([{ path, partitions }]);
      continue;
    }
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(name)?.map(unescapeName) ?? [];
    if (key === undefined || partitions.some(([outer]) => outer === key)) {
      throw refusal(
        path,
        'This folder is not a partition (key=value, with a key of its own). Move it, or read it apart.',
      );
    }
    found.push(await walk(path, [...partitions, [key, value === NULL_PARTITION ? null : value]]));
  }
  return found.flat();
}

/** Spark's rule for what in a folder is not data: markers, checksums, and files still being written. */
function isData(name: string): boolean {
  return !name.startsWith('.') && !(name.startsWith('_') && !name.includes('=')) && !name.endsWith('._COPYING_');
}

/** Spark escapes some ASCII characters and leaves the rest. pyarrow, Polars and DuckDB escape UTF-8 bytes too. */
function unescapeName(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return Buffer.from(escapes.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}

async function refuseManagedTable(folder: string, names: readonly string[]): Promise<void> {
  const metadata = names.includes('metadata') ? await readdir(join(folder, 'metadata')).catch(() => []) : [];
  const isIceberg = metadata.some((name) => /\.metadata\.json(\.gz)?$/.test(name));
  const table = isIceberg ? 'an Iceberg table' : Object.entries(LOGS).find(([log]) => names.includes(log))?.[1];
  if (table === undefined) return;
  const reason = `This is ${table}. Its part files are not the table: only its log tells which rows count.`;
  throw refusal(folder, `${reason} Read it through rowcast/spark.`);
}

function refusal(file: string, reason: string): RowcastError {
  return new RowcastError('UNSUPPORTED_FORMAT', reason, { file });
}
