import { RowcastError } from '../../errors/rowcast-error';
import { readParquet } from '../../files/read/parquet-reader';
import { readSchema } from '../../files/read/read-schema';
import { isNotNull } from '../../query/functions/comparisons';
import { or } from '../../query/functions/logic';
import { cellType } from '../../types/rows';
import * as t from '../../types/t';
import type { Cell } from '../../schema/row';
import { damaged } from '../errors';
import { FILE_ACTIONS, HEAD_ACTIONS, type Action } from './actions';
import { statisticsJSON } from './bounds';
import { LOG_FOLDER, type Checkpoint, type Log } from './log';
import type { Snapshot } from './snapshot';

const { add, sidecar } = FILE_ACTIONS;

const WANTED = {
  head: t.struct(HEAD_ACTIONS),
  files: t.struct({ ...HEAD_ACTIONS, add, sidecar }),
  tombstones: t.struct({ ...HEAD_ACTIONS, ...FILE_ACTIONS }),
};

/** Writers leave out the columns that they do not know, and differ in the width of their numbers. */
const LENIENT = { missing: 'null', cast: 'checked' } as const;

/** Brings an empty snapshot to a checkpoint's state. */
export async function applyCheckpoint(log: Log, { paths }: Checkpoint, snapshot: Snapshot): Promise<void> {
  const left = [...paths];
  for (const path of left) {
    try {
      const sidecars = await applyFile(log, path, snapshot);
      if (paths.includes(path) && snapshot.depth !== 'head') left.push(...sidecars);
    } catch (thrown) {
      const isPassing =
        !(thrown instanceof RowcastError) || ['IO_ERROR', 'ABORTED', 'FILE_CHANGED'].includes(thrown.code);
      const isMissing = ((thrown as Error).cause as { code?: string } | undefined)?.code === 'ENOENT';
      if (isPassing && !isMissing) throw thrown;
      throw damaged(
        log.locationOf(path),
        `this file of a checkpoint ${isMissing ? 'is missing' : 'cannot be read'}`,
        thrown,
      );
    }
  }
  if (!snapshot.protocol || !snapshot.metadata) {
    throw damaged(
      log.locationOf(paths[0]),
      `this checkpoint has no ${snapshot.protocol ? 'metaData' : 'protocol'} action`,
    );
  }
}

/** Resolves to the sidecars that the file names. */
async function applyFile(log: Log, path: string, snapshot: Snapshot): Promise<string[]> {
  const sidecars: string[] = [];
  let lacksStatistics = false;
  for await (const actions of actionsIn(log, path, snapshot)) {
    for (const action of actions) {
      snapshot.apply(action);
      if (action.add && !action.add.stats) lacksStatistics = true;
      // Whatever their paths say, sidecars lie in this folder.
      if (action.sidecar)
        sidecars.push(`${LOG_FOLDER}/_sidecars/${snapshot.paths.pathOf(action.sidecar.path).split(/[/\\]/).at(-1)}`);
    }
  }
  if (lacksStatistics && path.endsWith('.parquet')) await addTypedStatistics(log, path, snapshot);
  return sidecars;
}

async function* actionsIn(log: Log, path: string, { depth }: Snapshot): AsyncGenerator<readonly Action[]> {
  const [location, options] = [log.locationOf(path), { ...log.reach, ...LENIENT }];
  if (path.endsWith('.json')) {
    const file = await log.readActions(path);
    if (file === undefined) throw damaged(location, 'this checkpoint is missing');
    yield file.actions;
  } else if (depth === 'head') {
    // The condition skips the pages that hold only files, which are nearly all.
    yield* readParquet(location, WANTED.head, options)
      .where(({ protocol, metaData, txn, domainMetadata }) =>
        or(
          isNotNull(protocol.minReaderVersion),
          isNotNull(metaData.schemaString),
          isNotNull(txn.appId),
          isNotNull(domainMetadata.domain),
        ),
      )
      .batches();
  } else {
    yield* readParquet(location, WANTED[depth], options).batches();
  }
}

/** Databricks keeps statistics only as typed columns. They become the JSON that a commit would have. */
async function addTypedStatistics(log: Log, path: string, snapshot: Snapshot): Promise<void> {
  const location = log.locationOf(path);
  const adds = (await readSchema(location, log.reach)).fields.find(({ name }) => name === 'add')?.type;
  const type = adds?.kind === 'struct' ? adds.fields.find(({ name }) => name === 'stats_parsed')?.type : undefined;
  if (type === undefined) return;
  const wanted = t.struct({ add: t.nullish(t.struct({ path: t.string, stats_parsed: t.nullable(cellType(type)) })) });
  // Statistics that cannot be read only skip nothing.
  for await (const { add } of readParquet(location, wanted, { ...log.reach, caseSensitive: true, onInvalid() {} })) {
    const file = add && snapshot.files.get(snapshot.paths.pathOf(add.path));
    if (file) file.stats ||= statisticsJSON(type, add.stats_parsed as Cell);
  }
}
