import { RowcastError } from '../errors/rowcast-error';
import { unlessDenied } from '../storage/errors';
import { inFolder, shown } from '../storage/location';
import { nodeModule } from '../storage/node';
import type { Place } from '../storage/place';
import { isHidden } from './names';
import { mapAtOnce, REQUESTS_AT_ONCE } from './tasks';

/** Folders that hold a log of which part files count. */
const LOGS: ReadonlyMap<string, string> = new Map([
  ['_delta_log', 'a Delta table'],
  ['.hoodie', 'a Hudi table'],
  ['_spark_metadata', 'the output of a streaming query'],
]);
const ICEBERG_LOG = 'metadata';
const ICEBERG_FILE = /\.metadata\.json(\.gz)?$/;

/**
 * The paths beneath a folder, relative to it. Undefined if there is no such folder. A storage that lists one level at
 * a time is asked only for the subfolders that `enters` picks; the others stay, with their final slash.
 */
export async function listBeneath(
  { storage, location, options }: Place,
  enters: (folders: readonly string[]) => boolean,
  prefix?: string,
): Promise<string[] | undefined> {
  const paths = await storage.list?.(location, { ...options, prefix });
  if (paths === undefined) return undefined;
  const found: string[] = [];
  const pathsIn = async (folder: string): Promise<string[]> =>
    ((await storage.list!(inFolder(location, folder), options)) ?? []).map((name) => folder + name);
  for (let level = paths; level.length > 0;) {
    const folders: string[] = [];
    for (const path of level) (path.endsWith('/') && enters(path.split('/').slice(0, -1)) ? folders : found).push(path);
    level = (await mapAtOnce(folders, REQUESTS_AT_ONCE, pathsIn)).flat();
  }
  return found;
}

/** Refuses a table whose log is among these paths. `isTouched` tells which folders, given by their names, matter. */
export function refuseTablesIn(
  { location }: Place,
  paths: readonly string[],
  isTouched: (folders: readonly string[]) => boolean = (folders) => !folders.some(isHidden),
): void {
  for (const names of paths.map((path) => path.split('/'))) {
    const isIceberg = names.at(-2) === ICEBERG_LOG && ICEBERG_FILE.test(names.at(-1)!);
    const depth = isIceberg ? names.length - 2 : names.findIndex((name) => LOGS.has(name));
    if (depth < 0 || !isTouched(names.slice(0, depth))) continue;
    throw managedTable(names.slice(0, depth).reduce(inFolder, location), names[depth]);
  }
}

/** A partition of such a table, or Iceberg's data folder, is no more the table than the whole folder is. */
export async function refuseTablesAbove(place: Place): Promise<void> {
  const { location, isOnDisk } = place;
  let folder = isOnDisk ? nodeModule('path')!.resolve(location) : location.replace(/\/+$/, '');
  for (let above; (above = /^(.*[^/])[/\\](?:[^/\\]*=[^/\\]*|data)$/s.exec(folder));) {
    folder = above[1];
    await refuseTableAt({ ...place, location: folder });
  }
}

/** Looks for each kind of log by its name, which spares listing the folder. */
export async function refuseTableAt({ storage, location, options }: Place): Promise<void> {
  const logs = [...LOGS.keys(), ICEBERG_LOG];
  const listings = await Promise.all(
    logs.map((log) => storage.list?.(inFolder(location, log), options).catch(unlessDenied)),
  );
  const found = logs.find((log, i) =>
    log === ICEBERG_LOG ? listings[i]?.some((name) => ICEBERG_FILE.test(name)) : listings[i],
  );
  if (found !== undefined) throw managedTable(location, found);
}

function managedTable(folder: string, log: string): RowcastError {
  const reason = `This is ${LOGS.get(log) ?? 'an Iceberg table'}. Its part files are not the table: only its log tells which rows count.`;
  const fix = log === '_delta_log' ? 'Use readDelta and writeDelta of rowcast/delta, or' : 'Read and write it through';
  return badFolder(folder, `${reason} ${fix} rowcast/spark.`);
}

export function badFolder(location: string, reason: string): RowcastError {
  return new RowcastError('UNSUPPORTED_FORMAT', reason, { file: shown(location) });
}
