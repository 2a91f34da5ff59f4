import type { WriteMode } from '../../files/options';
import { damaged } from '../errors';
import type { Action, Add, Remove, Txn } from '../log/actions';
import { logPath, type Log } from '../log/log';
import { hasCommitTimestamps, hasFeature } from '../log/protocol';
import type { Snapshot } from '../log/snapshot';
import type { WritePlan } from './write-plan';

const ROW_TRACKING = 'delta.rowTracking';

/** What a write has to commit, at whichever version. */
export interface Change {
  /** Tells this commit from every other. */
  readonly id: string;
  readonly mode: WriteMode;
  readonly txn: Txn | undefined;
  readonly files: readonly { readonly add: Add; readonly rows: number }[];
}

const MODE_NAMES = { error: 'ErrorIfExists', append: 'Append', overwrite: 'Overwrite' };

/** The commit that follows the snapshot. */
export async function actionsOf(change: Change, plan: WritePlan, snapshot: Snapshot, log: Log): Promise<Action[]> {
  const { id, mode, txn, files } = change;
  const now = Date.now();
  const exists = snapshot.version >= 0;
  const tracksRows =
    exists && hasFeature(snapshot.protocol, 'rowTracking') && !snapshot.isOn('delta.rowTrackingSuspended');
  const sum = (figure: (file: Change['files'][number]) => number): string =>
    `${files.reduce((all, file) => all + figure(file), 0)}`;
  const commitInfo = {
    ...(exists &&
      hasCommitTimestamps(snapshot) && { inCommitTimestamp: Math.max(now, (await lastStamp(log, snapshot)) + 1) }),
    timestamp: now,
    operation: 'WRITE',
    operationParameters: {
      mode: MODE_NAMES[mode],
      partitionBy: JSON.stringify(plan.columns.partitions.map(({ name }) => name)),
    },
    ...(exists && { readVersion: snapshot.version }),
    isolationLevel: 'Serializable',
    isBlindAppend: mode !== 'overwrite',
    operationMetrics: {
      numFiles: sum(() => 1),
      numOutputRows: sum(({ rows }) => rows),
      numOutputBytes: sum(({ add }) => add.size!),
    },
    ...(tracksRows && { tags: { 'delta.rowTracking.preserved': 'true' } }),
    engineInfo: 'rowcast',
    txnId: id,
  };
  const replaced = mode === 'overwrite' ? [...snapshot.files.values()] : [];
  return [
    { commitInfo },
    ...plan.changes,
    ...(txn ? [{ txn: { ...txn, lastUpdated: now } }] : []),
    ...replaced.map((add) => ({ remove: removalOf(add, now) })),
    ...(tracksRows ? withRowIds(files, snapshot) : files.map(({ add }) => ({ add }))),
  ];
}

async function lastStamp(log: Log, { version }: Snapshot): Promise<number> {
  const stamp = (await log.commit(version))?.actions[0].commitInfo?.inCommitTimestamp;
  if (typeof stamp === 'number') return stamp;
  throw damaged(log.locationOf(logPath(version)), 'its latest commit lacks its inCommitTimestamp');
}

function removalOf(add: Add, deletionTimestamp: number): Remove {
  const { path, partitionValues, size, deletionVector, baseRowId, defaultRowCommitVersion } = add;
  const known = { partitionValues, size, deletionVector, baseRowId, defaultRowCommitVersion };
  const present = Object.entries(known).filter(([, value]) => value !== null);
  return { path, deletionTimestamp, dataChange: true, extendedFileMetadata: true, ...Object.fromEntries(present) };
}

/** Each row gets an id above all that the table has ever given. */
function withRowIds(files: Change['files'], snapshot: Snapshot): Action[] {
  const mark = JSON.parse(snapshot.domains.get(ROW_TRACKING)?.configuration ?? '{}').rowIdHighWaterMark;
  let next = Number(mark ?? -1) + 1;
  const adds = files.map(({ add, rows }) => {
    next += rows;
    return { add: { ...add, baseRowId: next - rows, defaultRowCommitVersion: snapshot.version + 1 } };
  });
  if (adds.length === 0) return [];
  const configuration = JSON.stringify({ rowIdHighWaterMark: next - 1 });
  return [...adds, { domainMetadata: { domain: ROW_TRACKING, configuration, removed: false } }];
}
