import { writeParquet } from '../../files/write/parquet-writer';
import type { TableFolder } from '../../files/write/table-folder';
import { storedType, type DataType, type StructField, type StructType } from '../../schema/data-type';
import { Row, type Cell } from '../../schema/row';
import { Schema } from '../../schema/schema';
import { cellType } from '../../types/rows';
import * as t from '../../types/t';
import { ADD_FIELDS, FILE_ACTIONS, HEAD_ACTIONS, parseWithDigits, type Action, type Add } from '../log/actions';
import { boundIn, hasBounds, memberOf } from '../log/bounds';
import { Columns } from '../log/columns';
import { CHECKPOINT_HINT, logPath, type Log } from '../log/log';
import { partitionCell } from '../log/partition-values';
import { hasFeature } from '../log/protocol';
import { loadSnapshot } from '../log/replay';
import type { Snapshot } from '../log/snapshot';

const INTERVAL = 10;
const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };

export function isCheckpointDue(snapshot: Snapshot): boolean {
  const interval = Number(snapshot.property('delta.checkpointInterval')) || INTERVAL;
  return snapshot.version > 0 && snapshot.version % interval === 0;
}

/** Writes one Parquet file with the table's whole state at a version, and points the hint to it. */
export async function writeCheckpoint(log: Log, table: TableFolder, version: number): Promise<void> {
  const snapshot = await loadSnapshot(log, 'tombstones', version);
  const typed = snapshot.isOn('delta.checkpoint.writeStatsAsStruct')
    ? typedFields(new Columns(log.place.location, snapshot))
    : [];
  const keepsJSON = snapshot.property('delta.checkpoint.writeStatsAsJson')?.toLowerCase() !== 'false';
  const isV2 = hasFeature(snapshot.protocol, 'v2Checkpoint');
  const addFields = {
    ...ADD_FIELDS,
    ...Object.fromEntries(typed.map(({ name, type }) => [name, t.nullable(cellType(type))])),
  };
  const Checkpoint = t.struct({
    ...HEAD_ACTIONS,
    add: t.nullish(t.struct(addFields)),
    remove: FILE_ACTIONS.remove,
    ...(isV2 && { checkpointMetadata: t.nullish(t.struct({ version: t.longAsNumber })) }),
  });

  // The few actions that describe the table come first, so that an append reads only the first page.
  function* actions(): Generator<Action | { checkpointMetadata: object }> {
    if (isV2) yield { checkpointMetadata: { version } };
    yield { protocol: snapshot.protocol };
    const { format, configuration, partitionColumns } = snapshot.metadata;
    const required = { configuration: configuration ?? {}, partitionColumns: partitionColumns ?? [] };
    yield {
      metaData: { ...snapshot.metadata, ...required, format: { provider: 'parquet', options: format?.options ?? {} } },
    };
    for (const txn of snapshot.txns.values()) yield { txn };
    for (const domainMetadata of snapshot.domains.values()) yield { domainMetadata };
    for (const add of snapshot.files.values()) {
      const cells = Object.fromEntries(typed.map(({ name, cellOf }) => [name, cellOf(add)]));
      yield { add: { ...add, ...cells, dataChange: false, stats: keepsJSON ? add.stats : undefined } };
    }
    const expired = Date.now() - retentionOf(snapshot);
    for (const remove of snapshot.tombstones.values()) {
      if ((remove.deletionTimestamp ?? 0) > expired) yield { remove: { ...remove, dataChange: false } };
    }
  }

  const location = log.locationOf(logPath(version, '.checkpoint.parquet'));
  const { rows, bytes } = await writeParquet(location, Checkpoint, actions() as Iterable<never>, {
    ...log.reach,
    batchSize: 4096,
  });
  await table.put(
    CHECKPOINT_HINT,
    new TextEncoder().encode(JSON.stringify({ version, size: rows, sizeInBytes: bytes })),
  );
}

/** For how many milliseconds VACUUM must know of a removed file. For ever, if the table's setting cannot be read. */
function retentionOf(snapshot: Snapshot): number {
  const setting = snapshot.property('delta.deletedFileRetentionDuration') ?? '1 week';
  const [, count, unit] =
    /^(?:interval )?(\d+) (second|minute|hour|day|week)s?$/.exec(setting.trim().toLowerCase()) ?? [];
  return unit === undefined ? Infinity : Number(count) * SECONDS[unit as keyof typeof SECONDS] * 1000;
}

interface TypedField {
  readonly name: string;
  readonly type: StructType;
  cellOf(add: Add): Cell;
}

/** A table may ask for its statistics and partition values as typed columns too. */
function typedFields(columns: Columns): TypedField[] {
  const field = (name: string, type: DataType): StructField => ({ name, type, nullable: true });
  const struct = (fields: StructField[]): StructType => ({ kind: 'struct', fields });
  // The table's own shape, with the leaves that `leafType` gives a type for. Parquet has no empty structs.
  const mirror = (
    name: string,
    declared: DataType,
    leafType: (type: DataType) => DataType | undefined,
  ): StructField[] => {
    const type = storedType(declared);
    const own = type.kind === 'struct' ? type.fields.filter((each) => !columns.partitions.includes(each)) : [];
    const fields = own.flatMap((each) => mirror(columns.storedName(each), each.type, leafType));
    const mirrored = type.kind !== 'struct' ? leafType(type) : fields.length > 0 ? struct(fields) : undefined;
    return mirrored ? [field(name, mirrored)] : [];
  };
  const statistics = struct([
    field('numRecords', { kind: 'long' }),
    ...['minValues', 'maxValues'].flatMap((name) =>
      mirror(name, columns.type, (type) => (hasBounds(type) ? type : undefined)),
    ),
    ...mirror('nullCount', columns.type, () => ({ kind: 'long' })),
    field('tightBounds', { kind: 'boolean' }),
  ]);
  const partitions = new Schema(columns.partitions.map((each) => field(columns.storedName(each), each.type)));
  const partitionsOf = (add: Add): Row =>
    new Row(
      partitions,
      columns.partitions.map((each) => partitionCell(add, each, columns)),
    );
  const readStatistics = readerOf(statistics);
  return [
    {
      name: 'stats_parsed',
      type: statistics,
      cellOf: ({ stats }) => (stats ? readStatistics(parseWithDigits(stats)) : null),
    },
    ...(columns.partitions.length > 0
      ? [{ name: 'partitionValues_parsed', type: partitions.type, cellOf: partitionsOf }]
      : []),
  ];
}

function readerOf(type: DataType): (json: unknown) => Cell {
  if (type.kind !== 'struct')
    return (json) => (typeof json === 'boolean' && type.kind === 'boolean' ? json : (boundIn(type, json) ?? null));
  const schema = new Schema(type);
  const readers = type.fields.map((field) => readerOf(field.type));
  return (json) =>
    new Row(
      schema,
      readers.map((read, index) => read(memberOf(json, type.fields[index].name))),
    );
}
