import { expect } from 'chai';
import { encoderFor } from 'rowcast';
import { readArrow } from 'rowcast/files';
import { randomConditions, randomTable, READ, SEED, STORED } from '../query/random';
import { functionSpecs } from '../spark/query/functions';
import { stepSpecs } from '../spark/query/steps';
import { shopOf } from '../spark/query/suite';
import { idsIn, verdictsOf } from '../spark/query/verdicts';
import { sparkSession, type ServerName } from '../spark/support';

export function contract(server: ServerName): void {
  const shop = shopOf(sparkSession(server));
  stepSpecs(shop);
  functionSpecs(shop);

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
