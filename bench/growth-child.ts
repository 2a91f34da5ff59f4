// One job of the growth section, in a process of its own, so that the peak memory is this job's alone.
// Arguments: <job> <path> <the job's own>…. Prints a `JobResult` as JSON.
import { ok, strictEqual } from 'node:assert';
import { t, type Row } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { peakBytes } from './peak';

export interface JobResult {
  readonly milliseconds: number;
  readonly peakBytes: number;
  /** What is still in use afterwards, such as the job's result. */
  readonly heldBytes: number;
}

export const CELLS = 25_000_000;
export const LARGE_CELL_BYTES = 200_000_000;

type Wide = Record<string, number>;

/** No column repeats a value, or another column. */
function cellAt(row: number, column: number): number {
  return (Math.imul(row * 8191 + column, 0x9e3779b1) >>> 8) + 0.5;
}

function wideType(columns: number) {
  const names = Array.from({ length: columns }, (_, column) => `c${column}`);
  return { names, type: t.struct(Object.fromEntries(names.map((name) => [name, t.double]))) };
}

function liveBytes(): number {
  gc!();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

async function measured(work: () => Promise<unknown>): Promise<JobResult> {
  gc!();
  const start = performance.now();
  await work();
  return { milliseconds: performance.now() - start, peakBytes: peakBytes(), heldBytes: liveBytes() };
}

/** The time is the writer's, without that of making the rows. `readWide` checks the file. */
async function writeWide(path: string, columns: string, source: string): Promise<JobResult> {
  const { names, type } = wideType(Number(columns));
  let making = 0;
  function* rows(): Generator<Wide> {
    for (let row = 0; row < CELLS / names.length; row++) {
      const start = performance.now();
      const value = Object.fromEntries(names.map((name, column) => [name, cellAt(row, column)]));
      making += performance.now() - start;
      yield value;
    }
  }
  const values = source === 'an array' ? [...rows()] : rows();
  making = 0;
  const result = await measured(() => writeParquet(path, type, values));
  return { ...result, milliseconds: result.milliseconds - making };
}

async function readWide(path: string, columns: string, as: string, how: string): Promise<JobResult> {
  const { names, type } = wideType(Number(columns));
  const reader = as === 'objects' ? readParquet(path, type) : readParquet(path);
  let [row, checking] = [0, 0];
  function check(values: readonly (Wide | Row)[]): void {
    const start = performance.now();
    for (const value of values) {
      for (let column = 0; column < names.length; column++) {
        const cell = as === 'objects' ? (value as Wide)[names[column]] : (value as Row).get(column);
        if (cell !== cellAt(row, column)) throw new Error(`Row ${row} came back changed.`);
      }
      row++;
    }
    checking += performance.now() - start;
  }
  let all: (Wide | Row)[] = [];
  const result = await measured(async () => {
    if (how === 'toArray') check((all = await reader.toArray()));
    else for await (const batch of reader.batches()) check(batch);
  });
  strictEqual(how === 'toArray' ? all.length : row, CELLS / names.length);
  return { ...result, milliseconds: result.milliseconds - checking };
}

/** Random letters hardly compress. */
async function writeLargeCell(path: string, kind: string, content: string): Promise<JobResult> {
  const letters = Buffer.alloc(LARGE_CELL_BYTES, 'All work and no play. ');
  for (let at = 0, state = 1; content === 'random' && at < letters.length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    letters[at] = 48 + (state >>> 26);
  }
  if (kind === 'binary') {
    const type = t.struct({ cell: t.binary });
    const result = await measured(() => writeParquet(path, type, [{ cell: letters }]));
    ok(letters.equals((await readParquet(path, type).toArray())[0].cell), 'The cell came back changed.');
    return result;
  }
  const [type, cell] = [t.struct({ cell: t.string }), letters.toString('latin1')];
  // Frees the letters now: only the text is the job's input.
  structuredClone(letters.buffer, { transfer: [letters.buffer] });
  const result = await measured(() => writeParquet(path, type, [{ cell }]));
  ok(cell === (await readParquet(path, type).toArray())[0].cell, 'The cell came back changed.');
  return result;
}

const JOBS = { writeWide, readWide, writeLargeCell };

export type Job = keyof typeof JOBS;

if (require.main === module) {
  const [job, path, ...rest] = process.argv.slice(2);
  void JOBS[job as Job](path, rest[0], rest[1], rest[2]).then((result) => console.log(JSON.stringify(result)));
}
