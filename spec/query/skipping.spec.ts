import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { readParquet, toParquet } from 'rowcast/files';
import { or } from 'rowcast/query';
import { randomConditions, randomTable, READ, SEED, STORED, unskipped } from './random';

describe('a random condition on a random file', () => {
  it('gives the same values with skipping as without', async () => {
    const bytes = await toParquet(STORED, randomTable(SEED, 160), { batchSize: 8, rowGroupBytes: 8000 });
    const reader = readParquet(bytes, READ, { missing: 'null' });
    const whole = await reader.toArray();
    const skipped = { rowGroups: 0, rows: 0 };
    for (const { text, on } of randomConditions(SEED, 100)) {
      const ids = await unskipped(reader)
        .where(on)
        .select((row) => row.id)
        .toArray();
      deepStrictEqual(
        await reader.where(on).toArray(),
        ids.map((id) => whole[id]),
        text,
      );
      const plan = await reader.where(on).explain();
      skipped.rowGroups += plan.rowGroups.skipped;
      skipped.rows += plan.rows.skipped;
    }
    expect(skipped.rowGroups).to.be.above(50);
    expect(skipped.rows).to.be.above(100 * 160 * 0.25);
    expect(
      (
        await unskipped(reader)
          .where(() => or())
          .explain()
      ).rows.skipped,
    ).to.equal(0);
  });
});
