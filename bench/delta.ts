import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encoderFor, t } from 'rowcast';
import { readDelta, writeDelta } from 'rowcast/delta';
import { startDeltaRs } from '../scripts/delta-rs';
import { medians, printTable, ratio } from './measure';
import { peakBytes } from './peak';

const COMMITS = 10_000;
const FILES_A_COMMIT = 10;
const Event = t.struct({ id: t.int, user: t.string, day: t.string });

/** Opens a table with a long log, beside delta-rs, and appends to it and to a young one. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'rowcast-'));
  const [old, young] = [join(folder, 'old'), join(folder, 'young')];
  const append = (table: string): Promise<unknown> =>
    writeDelta(table, Event, [{ id: 0, user: 'u', day: 'today' }], { mode: 'append' });
  const rs = startDeltaRs();
  async function race(name: string): Promise<string[]> {
    const times = await medians([
      { name: 'ours', run: async () => strictEqual(await readDelta(old).count(), COMMITS * FILES_A_COMMIT) },
      { name: 'rs', run: () => rs.run('len(DeltaTable(table).file_uris())', { table: old }) },
      { name: 'rs open', run: () => rs.run('DeltaTable(table).version()', { table: old }) },
    ]);
    const megabytes = execFileSync(process.execPath, [__filename, old], { encoding: 'utf8' });
    const [ours, theirs, opened] = times.values();
    return [name, ours.toFixed(0), theirs.toFixed(0), ratio(ours / theirs), opened.toFixed(0), megabytes.trim()];
  }
  try {
    writeLog(old, COMMITS);
    const rows = [await race('commits alone')];
    await rs.run('DeltaTable(table).create_checkpoint()', { table: old });
    printTable(`Opening a Delta table of ${COMMITS} commits and ${COMMITS * FILES_A_COMMIT} files: median ms`, [
      ['', 'rowcast', 'delta-rs, with files', 'our time as a multiple', 'delta-rs, version only', 'our peak MB'],
      ...rows,
      await race('with a checkpoint'),
    ]);
    writeLog(young, 10);
    await rs.run('DeltaTable(table).create_checkpoint()', { table: young });
    const tables = Object.entries({ '10 commits': young, [`${COMMITS} commits`]: old });
    // The first append, which only warms up, is the one that writes a checkpoint.
    const appends = await medians(
      tables.map(([name, table]) => ({ name, run: () => append(table) })),
      9,
    );
    const start = performance.now();
    await append(old);
    printTable('Appending one row: median ms', [
      ...Array.from(appends, ([name, time]) => [`after ${name}`, time.toFixed(1)]),
      ['with a checkpoint of the old table, once', (performance.now() - start).toFixed(1)],
    ]);
  } finally {
    rs.stop();
    rmSync(folder, { recursive: true });
  }
}

/** A log as Spark writes it. Its data files are never opened, so they do not exist. */
function writeLog(table: string, commits: number): void {
  mkdirSync(join(table, '_delta_log'), { recursive: true });
  const schemaString = JSON.stringify(encoderFor(Event).schema);
  const head = [
    { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
    {
      metaData: {
        id: crypto.randomUUID(),
        format: { provider: 'parquet', options: {} },
        schemaString,
        partitionColumns: ['day'],
        configuration: {},
      },
    },
  ];
  for (let version = 0; version < commits; version++) {
    const adds = Array.from({ length: FILES_A_COMMIT }, (_, file) => {
      const [day, bounds] = [`d${version % 365}`, { id: version * FILES_A_COMMIT + file, user: `user ${version}` }];
      const stats = JSON.stringify({
        numRecords: 1,
        minValues: bounds,
        maxValues: bounds,
        nullCount: { id: 0, user: 0 },
      });
      const path = `day=${day}/part-0000${file}-${crypto.randomUUID()}.c000.snappy.parquet`;
      return {
        add: { path, partitionValues: { day }, size: 700, modificationTime: Date.now(), dataChange: true, stats },
      };
    });
    const actions = [
      { commitInfo: { timestamp: Date.now(), operation: 'WRITE' } },
      ...(version === 0 ? head : []),
      ...adds,
    ];
    writeFileSync(
      join(table, '_delta_log', `${String(version).padStart(20, '0')}.json`),
      actions.map((action) => JSON.stringify(action)).join('\n'),
    );
  }
}

// A process of its own tells the peak memory of one opening.
if (require.main === module) {
  void readDelta(process.argv[2])
    .count()
    .then(() => console.log((peakBytes() / 1e6).toFixed(0)));
}
