import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { readArrow } from 'rowcast/files';
import { between } from 'rowcast/query';
import { randomConditions, randomTable, READ, SEED, STORED } from '../query/random';
import { functionSpecs } from '../spark/query/functions';
import { stepSpecs } from '../spark/query/steps';
import { expectRows, shopOf } from '../spark/query/suite';
import { idsIn, verdictsOf } from '../spark/query/verdicts';
import { sparkSession, type ServerName } from '../spark/support';

export function contract(server: ServerName): void {
  const shop = shopOf(sparkSession(server));
  stepSpecs(shop);
  functionSpecs(shop);

  if (server === '4.1') {
    it('takes variants as JSON, and times and durations as nanoseconds', async () => {
      await shop.spark.conf.set('spark.sql.timeType.enabled', true);
      const data = shop.spark.sql(
        `SELECT parse_json('{"a":1}') AS v, '[2]' AS s, TIME'01:00:00.5' AS at, INTERVAL 2 DAY AS d`,
      );
      const wanted = t.struct({ v: t.json(), s: t.json({ as: 'variant' }), at: t.nanos, d: t.nanos });
      const row = { v: { a: 1 }, s: [2], at: 3_600_500_000_000n, d: 172_800_000_000_000n };
      await expectRows(
        data.as(wanted).select((r) => [r]),
        [[row]],
      );
      await expectRows(
        data.as(t.struct({ at: t.time })).select((r) => between(r.at, '01:00:00.4', '01:00:00.5')),
        [true],
      );
    });
  }

  it('gives the rows for random conditions that a file gives', async () => {
    const [table, conditions] = [randomTable(SEED + 1, 300), randomConditions(SEED + 1, 100)];
    const options = { missing: 'null' } as const;
    const verdicts = await verdictsOf((await shop.spark.createDataset(STORED, table)).as(READ, options), conditions);
    const reader = readArrow(encoderFor(STORED).toIPC(table), READ, options);
    for (const [index, { text, on }] of conditions.entries()) {
      expect(verdicts[index], text).to.eql(await idsIn(reader.where(on)));
    }
  });
}
