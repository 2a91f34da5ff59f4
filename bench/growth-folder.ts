import { deepStrictEqual, strictEqual } from 'node:assert';
import { join } from 'node:path';
import { Encodable, Field, t } from 'rowcast';
import { readParquet } from 'rowcast/files';
import type { DeltaRs } from '../scripts/delta-rs';
import { medians, printTable, ratio } from './measure';

const [FEW, MANY] = [1_000, 10_000];
const ROWS_A_FILE = 10;
const FILES_A_DAY = 10;
const ROUNDS = 3;

@Encodable()
class Visit {
  @Field(t.int) id!: number;
  @Field(t.string) user!: string;
  @Field(t.double) seconds!: number;
  @Field(t.int) day!: number;
}

export const PARQUET = `__import__('pyarrow.parquet').parquet`;

const WRITE_FOLDER = `[
  __import__('os').makedirs(place, exist_ok=True) or ${PARQUET}.write_table(
    pyarrow.table({
      'id': pyarrow.array(ids, 'int32'),
      'user': [f'user {id}' for id in ids],
      'seconds': [id / 4 for id in ids],
      **({} if partitioned else {'day': pyarrow.array([day] * len(ids), 'int32')}),
    }),
    f'{place}/part-{file:05}.parquet',
  )
  for file in range(files)
  for day, ids in [(file // ${FILES_A_DAY}, range(file * ${ROWS_A_FILE}, (file + 1) * ${ROWS_A_FILE}))]
  for place in [f'{folder}/day={day}' if partitioned else folder]
]`;

function visitOf(id: number): Visit {
  const day = Math.floor(id / ROWS_A_FILE / FILES_A_DAY);
  return Object.assign(new Visit(), { id, user: `user ${id}`, seconds: id / 4, day });
}

/** Reads folders of small files that pyarrow wrote, beside pyarrow, which makes no objects and uses every core. */
export async function readFolders(scratch: string, python: DeltaRs, layout: 'flat' | 'partitioned'): Promise<void> {
  const table = [['', 'files', 'pyarrow', 'as a class', '', 'as Rows', '']];
  for (const files of [FEW, MANY]) {
    const folder = join(scratch, `${layout}-${files}`);
    await python.run(WRITE_FOLDER, { folder, files, partitioned: layout === 'partitioned' });
    const [theirs, ...ours] = await race(folder, files * ROWS_A_FILE, python);
    table.push([
      layout,
      String(files),
      theirs.toFixed(0),
      ...ours.flatMap((ms) => [ms.toFixed(0), ratio(ms / theirs)]),
    ]);
  }
  printTable(`Reading a folder of files of ${ROWS_A_FILE} rows: median ms, and as a multiple of pyarrow's`, table);
}

async function race(folder: string, rows: number, python: DeltaRs): Promise<number[]> {
  const readByPyarrow = (): Promise<number> => python.run(`${PARQUET}.read_table(folder).num_rows`, { folder });
  let [visits, cells]: [Visit[], { get(index: number): unknown }[]] = [[], []];
  const times = await medians(
    [
      { name: 'pyarrow', run: async () => strictEqual(await readByPyarrow(), rows) },
      { name: 'class', run: async () => (visits = await readParquet(folder, Visit).toArray()) },
      { name: 'Rows', run: async () => (cells = await readParquet(folder).toArray()) },
    ],
    ROUNDS,
  );
  const expected = Array.from({ length: rows }, (_, id) => visitOf(id));
  deepStrictEqual(
    visits.sort((a, b) => a.id - b.id),
    expected,
  );
  deepStrictEqual(
    cells.map((row) => [0, 1, 2, 3].map((index) => row.get(index) as number)).sort(([a], [b]) => a - b),
    expected.map(({ id, user, seconds, day }) => [id, user, seconds, day]),
  );
  return [...times.values()];
}
