import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readParquet, writeParquet } from 'rowcast/files';
import { eq } from 'rowcast/query';
import { pagesUnpackedBy, scratchFolder } from '../files/support';
import { randomConditions, randomTable, READ, SEED, STORED, unskipped } from '../query/random';
import { needsPython, runPython } from './python';

describe("skipping in other tools' files", () => {
  needsPython();
  const path = scratchFolder();
  const table = randomTable(SEED, 160);

  before(async () => {
    await writeParquet(path('rowcast'), STORED, table);
    runPython(join(__dirname, 'skipping.py'), path('rowcast'), path());
  });

  for (const [salt, writer] of ['pyarrow', 'pyarrow-v2', 'duckdb', 'polars'].entries()) {
    it(`gives the values of a full scan of the file from ${writer}, under random conditions`, async () => {
      const reader = readParquet(readFileSync(path(writer)), READ, { missing: 'null' });
      const whole = await reader.toArray();
      let partial = 0;
      for (const { text, on } of randomConditions(SEED + salt, 25)) {
        const ids = await unskipped(reader)
          .where(on)
          .select((row) => row.id)
          .toArray();
        deepStrictEqual(
          await reader.where(on).toArray(),
          ids.map((id) => whole[id]),
          text,
        );
        if (ids.length > 0 && ids.length < table.length) partial++;
      }
      expect(partial).to.be.above(5);
    });
  }

  it('unpacks one page of each column for one row, and a dictionary only for a page that uses it', async () => {
    const ids = readParquet(path('sorted')).select((row) => row.id);
    expect(await pagesUnpackedBy(() => ids.toArray())).to.be.above(20);
    const lookUp = (id: number) => async () => {
      const rows = await readParquet(path('sorted'))
        .where((row) => eq(row.id, id))
        .toArray();
      expect(rows.map((row) => row.values)).to.eql([[id, `name ${id}`]]);
    };
    expect(await pagesUnpackedBy(lookUp(3))).to.equal(4);
    expect(await pagesUnpackedBy(lookUp(1555))).to.equal(2);
  });
});
