import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RowcastError } from 'rowcast';
import { readParquet } from 'rowcast/files';
import { zlib } from '../../lib/files/zlib';

/** Call inside `describe`. Gives paths in a folder that lasts as long as the suite. */
export function scratchFolder(): (...names: string[]) => string {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'rowcast-'))));
  after(() => folder && rmSync(folder, { recursive: true, force: true }));
  return (...names) => join(folder, ...names);
}

/** The rows in these Parquet bytes, or undefined when they are refused as they should be. Any other failure is thrown. */
export async function rowsOrRefusal(path: string, bytes: Uint8Array) {
  writeFileSync(path, bytes);
  try {
    return await readParquet(path).toArray();
  } catch (error) {
    // That code would mean that a reader tripped over a vector which had passed the checks.
    if (error instanceof RowcastError && error.code !== 'USER_CODE_FAILED' && error.file === path) return undefined;
    throw error;
  }
}

/** How many pages of gzip are unpacked during some work. */
export async function pagesUnpackedBy(work: () => Promise<unknown>): Promise<number> {
  const { gunzipSync } = zlib;
  let pages = 0;
  zlib.gunzipSync = (...args) => {
    pages++;
    return gunzipSync(...args);
  };
  await work().finally(() => (zlib.gunzipSync = gunzipSync));
  return pages;
}
