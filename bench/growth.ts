// One part alone: node --expose-gc dist/bench/growth.js <part>…
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDeltaRs, type DeltaRs } from '../scripts/delta-rs';
import { CELLS, LARGE_CELL_BYTES, type Job, type JobResult } from './growth-child';
import { readFolders } from './growth-folder';
import { printTable, ratio } from './measure';

const [NARROW, WIDE] = [500, 5_000];

const PARTS: Record<string, (scratch: string) => unknown> = {
  'wide-write': writeWide,
  'wide-read': readWide,
  'large-cell': writeLargeCell,
  'flat-folder': (scratch) => withPython((python) => readFolders(scratch, python, 'flat')),
  'partitioned-folder': (scratch) => withPython((python) => readFolders(scratch, python, 'partitioned')),
};

/** Whether time and memory grow with the data and no faster: in columns, in the size of a cell, and in files. */
export async function run(parts: readonly string[] = Object.keys(PARTS)): Promise<void> {
  const unknown = parts.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new Error(`No part is named ${unknown}. Use ${Object.keys(PARTS).join(', ')}.`);
  for (const name of parts) {
    const scratch = mkdtempSync(join(tmpdir(), 'rowcast-'));
    try {
      await PARTS[name](scratch);
    } finally {
      rmSync(scratch, { recursive: true });
    }
  }
}

function writeWide(scratch: string): void {
  const pathOf = (columns: number): string => join(scratch, `${columns}.parquet`);
  const compare = (name: string, job: Job, ...args: string[]): string[] => {
    const [narrow, wide] = [NARROW, WIDE].map((columns) => inChild(job, pathOf(columns), columns, ...args));
    return [name, seconds(narrow), seconds(wide), ratio(wide.milliseconds / narrow.milliseconds)];
  };
  printTable(`The same ${CELLS / 1e6} million doubles`, [
    ['', `${NARROW} columns, s`, `${WIDE} columns, s`, ''],
    ...['a generator', 'an array'].map((source) => compare(`written from ${source}`, 'writeWide', source)),
    compare('streamed back as Rows', 'readWide', 'Rows', 'batches'),
  ]);
}

function readWide(scratch: string): void {
  const path = join(scratch, 'wide.parquet');
  inChild('writeWide', path, WIDE, 'a generator');
  const rows = ['objects', 'Rows'].flatMap((as) =>
    ['batches', 'toArray'].map((how) => {
      const result = inChild('readWide', path, WIDE, as, how);
      return [`${as}, ${how}`, seconds(result), megabytes(result.peakBytes), megabytes(result.heldBytes)];
    }),
  );
  printTable(`Reading ${WIDE} columns by ${CELLS / WIDE} rows`, [['', 's', 'peak MB', 'MB still held'], ...rows]);
}

function writeLargeCell(scratch: string): void {
  const rows = ['text', 'binary'].flatMap((kind) =>
    ['repeating', 'random'].map((content) => {
      const result = inChild('writeLargeCell', join(scratch, 'cell.parquet'), kind, content);
      return [`${kind}, ${content}`, seconds(result), megabytes(result.peakBytes)];
    }),
  );
  printTable(`Writing one cell of ${megabytes(LARGE_CELL_BYTES)} MB. The peak includes the cell`, [
    ['', 's', 'peak MB'],
    ...rows,
  ]);
}

function inChild(job: Job, ...args: (string | number)[]): JobResult {
  const command = ['--expose-gc', require.resolve('./growth-child'), job, ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
}

async function withPython(work: (python: DeltaRs) => Promise<void>): Promise<void> {
  const python = startDeltaRs();
  await work(python).finally(python.stop);
}

function seconds({ milliseconds }: JobResult): string {
  return (milliseconds / 1000).toFixed(1);
}

function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(0);
}

if (require.main === module) void run(process.argv.length > 2 ? process.argv.slice(2) : undefined);
