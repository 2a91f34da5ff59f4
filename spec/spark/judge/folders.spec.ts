import { expect } from 'chai';
import { t } from 'rowcast';
import { writeParquet } from 'rowcast/files';
import { partitionBy, Sale, sales } from '../../files/partitioned';
import { scratchFolder } from '../../files/support';
import { judgeSession } from './session';

describe('Spark judges our partitioned folders', () => {
  const suite = judgeSession();
  const path = scratchFolder();
  const byId = (a, b) => a.id - b.id;

  it('with its default settings, after an append with ZSTD too', async () => {
    await writeParquet(path('sales'), Sale, sales.slice(0, 9), { partitionBy });
    await writeParquet(path('sales'), Sale, sales.slice(9), { partitionBy, mode: 'append', compression: 'zstd' });
    expect((await suite.spark.read.parquet(path('sales')).as(Sale).collect()).sort(byId)).to.eql(sales);
  });

  it('by types that it cannot infer, given the schema, in a session whose zone is not UTC', async () => {
    const Typed = t.struct({ id: t.int, at: t.timestamp, zip: t.string, price: t.decimal(4, 2), paid: t.boolean });
    const values = [{ id: 1, at: new Date('2026-01-02T03:04:05.678Z'), zip: '007', price: '1.50', paid: true }];
    await writeParquet(path('typed'), Typed, values, { partitionBy: ['at', 'zip', 'price', 'paid'] });
    expect(await suite.spark.read.schema(Typed).parquet(path('typed')).as(Typed).collect()).to.eql(values);
  });
});
