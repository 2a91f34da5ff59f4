import type { Encodes, ValueOf } from '../../encoder/encoder-for';
import { checkIsOptions, invalidArgument } from '../../errors/arguments';
import { throwIfAny } from '../../errors/rowcast-error';
import { badOption, inFile } from '../../files/errors';
import { nameOf } from '../../files/read/locate';
import { checkCount, checkFileOptions, FILE_READ_OPTIONS, type FileReadOptions } from '../../files/options';
import { openParquet } from '../../files/read/parquet-reader';
import { readValues, type FileReader } from '../../files/read/reader';
import type { TableFiles } from '../../files/read/table-files';
import { floorDivide, parseInstant } from '../../schema/calendar';
import { resolve } from '../../schema/resolve';
import type { Row } from '../../schema/row';
import { isDate } from '../../types/guards';
import { Columns } from '../log/columns';
import { Log } from '../log/log';
import { loadSnapshot } from '../log/replay';
import type { Depth, Snapshot } from '../log/snapshot';
import { DataFile, type Table } from './data-file';
import { versionAt } from './history';

/** The options for reading a Delta table. */
export interface DeltaReadOptions extends FileReadOptions {
  /** Default: the latest at the start of each pass. */
  readonly version?: number;
  /** Reads the last version that was committed by then. Text needs an offset: `'2026-01-31T12:00:00Z'`. */
  readonly timestamp?: Date | string;
  /** Lets the log name files outside the table's folder, as that of a shallow clone does. Default: false. */
  readonly allowOutsidePaths?: boolean;
}

/** Reads a Delta table as `Row`s of its schema. */
export function readDelta(table: string | URL, type?: undefined, options?: DeltaReadOptions): FileReader<Row>;
/** Reads a Delta table. Only the files that a `where` may match are opened, and only the columns that `type` needs. */
export function readDelta<X extends Encodes>(
  table: string | URL,
  type: X,
  options?: DeltaReadOptions,
): FileReader<ValueOf<X>>;
export function readDelta(table: string | URL, type?: Encodes, options: DeltaReadOptions = {}): FileReader<unknown> {
  checkIsOptions(options);
  const forFiles = { ...options, version: undefined, timestamp: undefined, allowOutsidePaths: undefined };
  return readValues(deltaFiles(table, options), type, forFiles);
}

/** Delta changes only the first step of a read: the log tells which files there are. */
export function deltaFiles(input: string | URL, options: DeltaReadOptions): TableFiles {
  async function load(depth: Depth): Promise<{ snapshot: Snapshot; columns: Columns }> {
    checkFileOptions(options, [...FILE_READ_OPTIONS, 'version', 'timestamp', 'allowOutsidePaths']);
    const log = new Log(input, options);
    const snapshot = await loadSnapshot(log, depth, await versionOf(log, options));
    return { snapshot, columns: new Columns(log.place.location, snapshot) };
  }
  return {
    input,
    openTable: openParquet,
    async locate(_, wanted) {
      const { snapshot, columns } = await load('files');
      const { paths } = snapshot;
      const table: Table = {
        columns,
        schema: columns.schema,
        placeOf: (uri) => paths.placeOf(paths.pathOf(uri), options),
      };
      // A table may have no files to check the type against.
      if (wanted !== undefined) throwIfAny(resolve(wanted.type, table.schema.type, options).problems);
      return Array.from(snapshot.files.values(), (add) => new DataFile(table, add));
    },
    async head() {
      const { snapshot, columns } = await load('head').catch((thrown) => Promise.reject(inFile(nameOf(input), thrown)));
      const properties = Object.entries(snapshot.metadata.configuration ?? {});
      return { schema: columns.schema, metadata: new Map(properties.map(([key, value]) => [key, value ?? ''])) };
    },
  };
}

async function versionOf(log: Log, { version, timestamp }: DeltaReadOptions): Promise<number | undefined> {
  checkCount('version', version, 0);
  if (timestamp === undefined) return version;
  if (version !== undefined) throw badOption('Give either the option version or the option timestamp.');
  const moment =
    typeof timestamp === 'string' ? new Date(Number(floorDivide(parseInstant(timestamp), 1000n))) : timestamp;
  if (!isDate(moment) || Number.isNaN(moment.getTime())) throw invalidArgument('a valid Date as timestamp', timestamp);
  return versionAt(log, moment);
}
