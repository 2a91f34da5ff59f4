import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { RowcastError, t, Variant } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { scratchFolder } from '../files/support';
import { sparkSession, type ServerName } from '../spark/support';

const LACKING: Record<'variant' | 'time', ServerName[]> = { variant: ['3.5'], time: ['3.5', '4.0'] };

const TABLES = {
  variant: {
    type: t.struct({ v: t.nullable(t.variant), j: t.array(t.json({ as: 'variant' })) }),
    values: [
      { v: Variant.of({ id: 2n ** 60n, at: new Date(5) }), j: [{ a: [1.5, null] }, 'text'] },
      { v: null, j: [] },
    ],
  },
  time: { type: t.struct({ clock: t.nullable(t.time) }), values: [{ clock: '09:30:00.000001' }, { clock: null }] },
};

export function contract(server: ServerName): void {
  const suite = sparkSession(server);
  const path = scratchFolder();
  before(() => suite.spark.conf.set('spark.sql.timeType.enabled', 'true'));

  for (const [name, { type, values }] of Object.entries(TABLES)) {
    const sent = async () => suite.spark.createDataset(type, values as never);

    if (LACKING[name].includes(server)) {
      it(`refuses a ${name}, by name`, async () => {
        const error = await sent()
          .then((dataset) => dataset.collect())
          .catch((thrown) => thrown);
        expect(error).to.be.instanceOf(RowcastError);
        expect(error.message.toLowerCase()).to.include(name);
      });
      continue;
    }

    it(`takes a ${name} and gives it back`, async () => deepStrictEqual(await (await sent()).collect(), values));

    it(`reads a ${name} from our Parquet, and writes one that we read`, async () => {
      // Spark 4.0 opens no file that has the annotation VARIANT.
      await writeParquet(path(`${name}.parquet`), type, values as never, { annotateVariants: server !== '4.0' });
      const dataset = suite.spark.read.parquet(path(`${name}.parquet`));
      deepStrictEqual(await dataset.as(type).collect(), values);
      await dataset.write.parquet(path(name));
      const told = (rows: object[]) =>
        rows.map((row) => Object.values(row).map((cell) => (cell instanceof Variant ? cell.toJS() : cell)));
      deepStrictEqual(told(await readParquet(path(name), type).toArray()), told(values));
    });
  }
}
