import { createCipheriv, createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { t } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { LARGE_BYTES } from '../../lib/parquet/write/page-body';
import { BATCH_SIZE, COLUMNS, Repeats, repeats } from '../files/repeats';
import { scratchFolder } from '../files/support';
import { needsPython, runPython } from './python';

const CODECS = ['snappy', 'zstd', 'gzip', 'none'] as const;

const CELL_FORMS = {
  as_integers: (cell) => String(cell),
  as_bits: (cell) => new Uint8Array(Float64Array.of(cell).buffer),
  as_bytes: (cell) => cell,
};

/** The same bytes each time, which no codec can shrink. */
function noise(length: number, seed = 0): Buffer {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(length));
}

function digests(rows: object[], form: keyof typeof CELL_FORMS) {
  const digestOf = (name: string) => {
    const hash = createHash('md5');
    rows.forEach((row, index) => hash.update(index > 0 ? ',' : '').update(CELL_FORMS[form](row[name])));
    return [name, hash.digest('hex')];
  };
  return Object.fromEntries(Object.keys(rows[0]).map(digestOf));
}

/** rowcast and three other readers find these rows in each file. */
async function expectEverywhere(paths: string[], type, rows: object[], form: keyof typeof CELL_FORMS) {
  const expected = digests(rows, form);
  expect(runPython(join(__dirname, 'pages.py'), form, ...paths)).to.eql(
    paths.map(() => ({ pyarrow: expected, polars: expected, duckdb: expected })),
  );
  for (const path of paths) expect(digests(await readParquet(path, type).toArray(), form), path).to.eql(expected);
}

function chunksOf(path: string) {
  return runPython(join(__dirname, 'parquet.py'), 'chunks', path);
}

describe('The pages of our Parquet files', () => {
  needsPython();
  const path = scratchFolder();

  describe('with every pattern of repeats', () => {
    let rows: Record<string, unknown>[];
    before(() => writeParquet(path('repeats'), Repeats, (rows = [...repeats()]), { batchSize: BATCH_SIZE }));

    it('read the same everywhere', () => expectEverywhere([path('repeats')], Repeats, rows, 'as_integers'));

    it('have a dictionary only where it pays', () => {
      const [chunks] = chunksOf(path('repeats'));
      const namesOf = (columns) => columns.map(({ name }) => name);
      expect(namesOf(COLUMNS.filter((_, index) => !chunks[index].dictionary))).to.eql(
        namesOf(COLUMNS.filter(({ pattern }) => pattern === 'distinct' || pattern === 'wasted')),
      );
    });

    it('have the bounds and the nulls of their values', () => {
      const [chunks] = chunksOf(path('repeats'));
      for (const [index, { name, type }] of COLUMNS.entries()) {
        const cells = rows.map((row) => row[name]).filter((cell) => cell !== null);
        const sorted = type === t.string ? cells.sort() : cells.sort((a, b) => Number(a) - Number(b));
        // The lower bound of doubles that start at 0 is -0.
        const numbers = (bounds) => bounds.map((bound) => Number(bound) + 0);
        expect(numbers(chunks[index].bounds), name).to.eql(numbers([sorted[0], sorted.at(-1)]));
        expect(chunks[index].nulls, name).to.equal(rows.length - cells.length);
      }
    });
  });

  it('keep 0, -0 and NaN apart in a dictionary', async () => {
    const type = t.struct({ single: t.float, double: t.double });
    const numbers = [0, -0, NaN, Infinity, -Infinity];
    const rows = Array.from({ length: 1000 }, (_, i) => ({ single: numbers[i % 5], double: numbers[(i >> 1) % 5] }));
    await writeParquet(path('zeros'), type, rows);
    expect(chunksOf(path('zeros'))[0].map(({ dictionary }) => dictionary)).to.eql([true, true]);
    await expectEverywhere([path('zeros')], type, rows, 'as_bits');
  });

  it('are compressed again soon after a stretch that would not shrink', async () => {
    const type = t.struct({ cell: t.binary });
    const cellAt = (row: number) => (row < 100 ? noise(1000, row) : Buffer.from(String(row).padEnd(1000)));
    const rows = Array.from({ length: 2000 }, (_, row) => ({ cell: cellAt(row) }));
    await writeParquet(path('stretch'), type, rows, { batchSize: 10 });
    expect(statSync(path('stretch')).size).to.be.within(100_000, 400_000);
    await expectEverywhere([path('stretch')], type, rows, 'as_bytes');
  });

  it('hold cells that go to a codec in slices, whether those shrink or not', async () => {
    const type = t.struct({ cell: t.binary });
    const mixed = Buffer.concat([noise(LARGE_BYTES / 2 + 3), Buffer.alloc(LARGE_BYTES / 2, 'again and ')]);
    const cells = [noise(5), mixed, noise(9), noise(LARGE_BYTES - 2, 1), noise(LARGE_BYTES, 2), noise(7)];
    const rows = cells.map((cell) => ({ cell }));
    for (const compression of CODECS) await writeParquet(path(compression), type, rows, { compression });
    const paths = CODECS.map((codec) => path(codec));
    await expectEverywhere(paths, type, rows, 'as_bytes');
  });

  it('hold batches that grow and shrink, whose memory is used again', async () => {
    const type = t.struct({ text: t.string, bytes: t.binary });
    const lengths = [1, 900, 3, 0, 40_000, 2, 2, 70_000, 70_000, 5];
    const rows = Array.from({ length: 600 }, (_, row) => {
      const length = lengths[Math.floor(row / 17) % lengths.length];
      return { text: String(row).padEnd(length, 'é'), bytes: noise(length, row % 256) };
    });
    for (const compression of CODECS) {
      await writeParquet(path(compression), type, rows, { compression, batchSize: 9, batchBytes: 300_000 });
    }
    const paths = CODECS.map((codec) => path(codec));
    await expectEverywhere(paths, type, rows, 'as_bytes');
  });
});
