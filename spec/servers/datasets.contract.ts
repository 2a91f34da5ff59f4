import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { connect } from 'rowcast/spark';
import { RELEASES } from '../../scripts/spark-releases';
import { withSettings } from '../spark/judge/session';
import { EVERY_TYPE, expectSame } from '../spark/judge/tables';
import { ada, bo, cy, people, Person } from '../spark/model';
import { sparkSession, type ServerName } from '../spark/support';
import { failure } from '../support/checks';

export function contract(server: ServerName): void {
  const suite = sparkSession(server);

  it('learns the version', () => {
    expect(suite.spark.version).to.equal(RELEASES[server].version);
  });

  it('carries every type there and back, with the exact schema', async () => {
    const { encoder, values } = EVERY_TYPE;
    const dataset = await suite.spark.createDataset(encoder, values);
    expectSame(await dataset.collect(), values);
    // Sail has no UDTs of the JVM, and gives the types that they are stored as.
    if (server === 'sail') expect((await dataset.schema()).toDDL()).to.equal(encoder.schema.toDDL());
    else expect((await dataset.schema()).toJSON()).to.deep.equal(encoder.schema.toJSON());
  });

  it('takes no rows', async () => {
    const dataset = await suite.spark.createDataset(Person, []);
    expect([await dataset.collect(), await dataset.count()]).to.deep.equal([[], 0]);
    expect((await dataset.schema()).equals(encoderFor(Person).schema)).to.equal(true);
  });

  it('keeps the order of an upload of several megabytes', async () => {
    const lines = Array.from({ length: 60_000 }, (_, id) => ({ id, text: `${id}`.padEnd(100, 'x') }));
    const type = t.struct({ id: t.int, text: t.string });
    const dataset = await suite.spark.createDataset(type, lines, { batchSize: 25_000 });
    expect(await dataset.collect()).to.deep.equal(lines);
    expect(await dataset.where('id >= ?', [59_990]).count()).to.equal(10);
  });

  it('takes an upload that is larger than any request', async () => {
    const blocks = Array.from({ length: 140 }, (_, index) => new Uint8Array(1 << 20).fill(index));
    await (await suite.spark.createDataset(t.binary, blocks)).createOrReplaceTempView('blocks');
    const totals = await suite.spark.sql('select count(distinct md5(value)), sum(length(value)) from blocks').first();
    expect(totals!.values).to.deep.equal([140n, 140n << 20n]);
  });

  it('filters, sorts, selects, maps and shows', async () => {
    const dataset = await suite.spark.createDataset(Person, people);
    expect(await dataset.where('age > 18').orderBy(['name', 'desc']).collect()).to.deep.equal([cy, ada]);
    expect(await dataset.orderBy('email').first()).to.deep.equal(bo);
    expect(await dataset.limit(1).select('email').collect()).to.deep.equal([{ email: ada.email }]);
    expect(await dataset.map(({ age }) => age + 1, t.int).collect()).to.deep.equal([37, 18, 37]);
    expect(await dataset.show()).to.equal(encoderFor(Person).show(people));
  });

  it('queries a view under any name', async () => {
    const dataset = await suite.spark.createDataset(Person, people);
    for (const name of ['users', 'Mixed', 'my view', 'x; drop table y', 'a`b', 'a.b', 'select', '表']) {
      const quoted = `\`${name.replaceAll('`', '``')}\``;
      await dataset.createOrReplaceTempView(name);
      expect(await suite.spark.table(quoted).count(), name).to.equal(3);
      const minors = suite.spark.sql(`select * from ${quoted} where age < :age`, { age: 18 });
      expect(await minors.as(Person).collect()).to.deep.equal([bo]);
    }
  });

  it('reads and changes settings', async () => {
    const spark = await connect(suite.url);
    try {
      await spark.conf.set('spark.sql.session.timeZone', 'Asia/Tokyo');
      expect(
        await spark
          .sql('select hour(?)', [new Date(0)])
          .as(t.int)
          .first(),
      ).to.equal(9);
      await spark.conf.set('my.key', 5);
      expect([await spark.conf.get('my.key'), await suite.spark.conf.get('my.key')]).to.deep.equal(['5', undefined]);
      await spark.conf.unset('my.key');
      expect(await spark.conf.get('my.key')).to.equal(undefined);
    } finally {
      await spark.close();
    }
  });

  it("fails under the server's name for the condition", async () => {
    const missing = await failure(suite.spark.sql('select * from nowhere').collect(), 'TABLE_OR_VIEW_NOT_FOUND');
    expect(missing.reason).to.contain('nowhere').and.not.contain('TABLE_OR_VIEW_NOT_FOUND');
    const named = (code: string) => (server === 'sail' ? 'SPARK_ERROR' : code);
    await failure(suite.spark.sql('selec 1'), named('PARSE_SYNTAX_ERROR'));
    await failure(suite.spark.sql('select 1 as a').select('b').schema(), named('UNRESOLVED_COLUMN.WITH_SUGGESTION'));
    await withSettings(suite.spark, { 'spark.sql.ansi.enabled': true }, () =>
      failure(suite.spark.sql('select 1 div id from range(2)').collect(), named('DIVIDE_BY_ZERO')),
    );
  });

  it('calls into the JVM, or says which server can', async () => {
    const call = suite.spark.sql(`select reflect('java.lang.Math', 'abs', -1)`).as(t.string);
    if (server !== 'sail') return void expect(await call.first()).to.equal('1');
    expect((await failure(call.first(), 'UNSUPPORTED_FEATURE')).reason).to.match(/Sail 0\.7\.2.*reflect.*Spark 4\.1/);
  });
}
