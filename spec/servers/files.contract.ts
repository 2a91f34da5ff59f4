import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { t } from 'rowcast';
import { writeParquet } from 'rowcast/files';
import { BATCH_SIZE, Repeats, repeats } from '../files/repeats';
import { ada, cy, people, Person } from '../spark/model';
import { sparkSession, type ServerName } from '../spark/support';
import { failure } from '../support/checks';
import { serverFolder } from './support';

export function contract(server: ServerName): void {
  const suite = sparkSession(server);
  const pathOf = serverFolder();
  const Pair = t.struct({ a: t.nullable(t.int), b: t.nullable(t.string) });

  for (const format of ['parquet', 'json', 'csv'] as const) {
    it(`writes ${format} and reads it as the type`, async () => {
      const type = t.struct({ id: t.int, at: t.timestampMicros, text: t.nullable(t.string) });
      const values = [
        { id: 1, at: 1_700_000_000_123_456n, text: ' x,"y" ' },
        { id: 2, at: -2_000_000_000_000_001n, text: null },
      ];
      await (await suite.spark.createDataset(type, values)).write.options({ header: true })[format](pathOf(format));
      const reader = suite.spark.read.options({ header: true });
      expect(await reader[format](pathOf(format), type).orderBy('id').collect()).to.deep.equal(values);
    });
  }

  it('reads required fields inside an array', async () => {
    const type = t.struct({ items: t.array(t.struct({ n: t.int })) });
    await (await suite.spark.createDataset(type, [{ items: [{ n: 1 }] }])).write.parquet(pathOf('nested'));
    expect(await suite.spark.read.parquet(pathOf('nested'), type).collect()).to.deep.equal([{ items: [{ n: 1 }] }]);
  });

  it("reads our writer's dictionaries, and its pages without one", async () => {
    await writeParquet(pathOf('repeats.parquet'), Repeats, repeats(), { batchSize: BATCH_SIZE });
    const rows = await suite.spark.read.parquet(pathOf('repeats.parquet'), Repeats).orderBy('distinct_int').collect();
    deepStrictEqual(rows, [...repeats()]);
  });

  it('honours each mode', async () => {
    const { write } = await suite.spark.createDataset(Person, people);
    const count = () => suite.spark.read.parquet(pathOf('modes')).count();
    await write.parquet(pathOf('modes'));
    await write.mode('append').parquet(pathOf('modes'));
    await failure(write.parquet(pathOf('modes')), server === 'sail' ? 'SPARK_ERROR' : 'PATH_ALREADY_EXISTS');
    await write.mode('ignore').parquet(pathOf('modes'));
    expect(await count()).to.equal(6);
    await write.mode('overwrite').parquet(pathOf('modes'));
    expect(await count()).to.equal(3);
  });

  it('keeps a null in a partition column, or says which server does', async () => {
    const dataset = await suite.spark.createDataset(Person, people);
    const read = (name: string) => suite.spark.read.parquet(pathOf(name), Person).orderBy('name').collect();
    await dataset.where('age > 18').write.partitionBy('age', 'email').parquet(pathOf('parts'));
    expect(await read('parts')).to.deep.equal([ada, cy]);
    const writing = dataset.write.partitionBy('email').parquet(pathOf('nulls'));
    if (server !== 'sail') return void expect(await writing.then(() => read('nulls'))).to.deep.equal(people);
    expect((await failure(writing, 'UNSUPPORTED_FEATURE')).reason).to.contain('Spark 3.5');
    await failure(suite.spark.createTable('never', Person, { partitionBy: ['email'] }), 'UNSUPPORTED_FEATURE');
  });

  it('never swaps the columns of a CSV file, or takes its null for text', async () => {
    const path = pathOf('swapped.csv');
    writeFileSync(path, 'b,a\n1,2\nNONE,3');
    const reader = suite.spark.read.options({ header: true });
    const code = server === '3.5' ? 'SPARK_ERROR' : 'FAILED_READ_FILE.NO_HINT';
    expect((await failure(reader.csv(path, Pair).collect(), code)).message).to.contain('CSV header');
    const column = reader.options({ nullValue: 'NONE' }).csv(path).select('b').as(t.nullable(t.string));
    if (server === 'sail') await failure(column.collect(), 'UNSUPPORTED_FEATURE');
    else expect(await column.collect()).to.deep.equal(['1', null]);
  });

  it('writes ORC, or says which server does', async () => {
    const writing = (await suite.spark.createDataset(Person, people)).write.format('orc').save(pathOf('orc'));
    if (server === 'sail') expect((await failure(writing, 'UNSUPPORTED_FEATURE')).reason).to.contain('format orc');
    else expect(await writing.then(() => suite.spark.read.format('orc').load(pathOf('orc')).count())).to.equal(3);
  });
}
