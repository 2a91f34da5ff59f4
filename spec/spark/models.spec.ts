import { mkdirSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { Encodable, Field, t } from 'rowcast';
import { readDelta, writeDelta } from 'rowcast/delta';
import { readSchema, writeParquet } from 'rowcast/files';
import { eq } from 'rowcast/query';
import { installedCommand, runNode } from '../cli/support';
import { scratchFolder } from '../files/support';
import { failure, make } from '../support/checks';
import { sparkSession } from './support';

describe('changed models on Spark with Delta', function () {
  this.timeout(300_000);
  const [suite, path, bin] = [sparkSession('delta'), scratchFolder(), installedCommand()];
  const Old = t.struct({ mail: t.string, plan: t.enum(['basic', 'pro']), cars: t.array(t.struct({ tag: t.int })) });
  @Encodable()
  class User {
    @Field(t.string, { aliases: ['mail'] }) email: string;
    @Field(t.enum(['free', 'pro'], { aliases: { basic: 'free' } })) plan: 'free' | 'pro';
    @Field(t.array(t.struct({ plate: t.int }, { aliases: { tag: 'plate' } }))) cars: { plate: number }[];
  }
  const old = { mail: 'a', plan: 'basic' as const, cars: [{ tag: 1 }] };
  const [a, b, c] = ['a', 'b', 'c'].map((email) => make(User, { email, plan: 'free', cars: [{ plate: 1 }] }));

  it('reads old and new files as one dataset', async () => {
    mkdirSync(path('files'));
    await writeParquet(path('files/old.parquet'), Old, [old]);
    await writeParquet(path('files/new.parquet'), User, [b]);
    const users = suite.spark.read.parquet(path('files'), User);
    expect(
      await users
        .where((u) => eq(u.plan, 'free'))
        .orderBy('email')
        .collect(),
    ).to.eql([a, b]);
    expect(await users.where((u) => eq(u.email, 'a')).collect()).to.eql([a]);

    await writeParquet(path('both.parquet'), t.struct({ mail: t.string, email: t.string }), [
      { mail: 'a', email: 'b' },
    ]);
    const Email = t.pick(User, 'email');
    const refusal = await suite.spark.read.parquet(path('both.parquet'), Email).collect().catch(String);
    expect(refusal).to.include('AMBIGUOUS_REFERENCE');
    await failure(suite.spark.read.parquet(path('both.parquet')).as(Email).collect(), 'AMBIGUOUS_REFERENCE');

    writeFileSync(path('old.csv'), 'mail\na\n');
    expect(await suite.spark.read.options({ header: true }).csv(path('old.csv'), Email).collect()).to.eql([
      { email: 'a' },
    ]);
  });

  it('writes to the columns that a table still has, with and without Spark', async () => {
    const table = path('users');
    await writeDelta(table, Old, [old], { partitionBy: ['mail'] });
    await writeDelta(table, User, [b], { mode: 'append', mergeSchema: true, partitionBy: ['email'] });
    const rows = await suite.spark.createDataset(User, [c]);
    await rows.write.format('delta').mode('append').options({ mergeSchema: true }).save(table);
    await rows.write.format('delta').mode('append').save(path('fresh'));
    await rows.write.upsert(`delta.\`${table}\``, { on: ['email'] });
    expect((await readSchema(table)).toDDL()).not.to.match(/email|plate/);
    expect(
      await readDelta(table, User)
        .where((u) => eq(u.email, 'a'))
        .toArray(),
    ).to.eql([a]);
    expect(await suite.spark.read.format('delta').load(table).as(User).orderBy('email').collect()).to.eql([a, b, c]);
  });

  it('runs what migrate prints, and the class then appends and reads', async () => {
    const table = path('orders');
    const Before = t.struct({ no: t.int, note: t.string, gone: t.int, lines: t.array(t.struct({ qty: t.short })) });
    await writeDelta(table, Before, [{ no: 1, note: 'x', gone: 0, lines: [{ qty: 2 }] }]);
    const comment = "it's ${env:HOME} \\ -- ;";
    const model = `
      class Order {}
      Field(t.long, { aliases: ['no'] })(Order.prototype, 'id');
      Field(t.nullable(t.string), { comment: ${JSON.stringify(comment)} })(Order.prototype, 'note');
      Field(t.nullable(t.timestampNtz), { name: 'paid \`at.' })(Order.prototype, 'paid');
      const line = t.struct({ count: t.int, sku: t.nullable(t.string) }, { aliases: { qty: 'count' } });
      Field(t.array(line))(Order.prototype, 'lines');
      Encodable()(Order);
      return Order;`;
    mkdirSync(path('project'));
    const entry = JSON.stringify(bin().replace(/lib.cli.bin\.js$/, 'index.js'));
    writeFileSync(
      path('project/order.js'),
      `exports.Order = (({ Encodable, Field, t }) => {${model}})(require(${entry}));`,
    );
    const Order = new Function('Encodable', 'Field', 't', model)(Encodable, Field, t);
    const migrate = () =>
      runNode(path('project'), [bin(), 'migrate', 'order.js', '--from', table, '--table', `delta.\`${table}\``]);

    const { status, stdout, stderr } = await migrate();
    expect(status, stderr).to.equal(0);
    expect(stderr).to.match(/COLUMN_KEPT.*gone/);
    expect(stdout).not.to.match(/DROP COLUMN/);
    for (const statement of stdout.trimEnd().split(';\n')) await suite.spark.sql(statement).collect();
    expect((await migrate()).stdout).to.equal('');
    expect((await readSchema(table)).fields[1].metadata).to.eql({ comment });

    const order = (id: bigint) =>
      make(Order, { id, note: null, paid: '2026-01-31T12:00:00', lines: [{ count: 1e6, sku: 's' }] });
    await writeDelta(table, Order, [order(2n ** 40n)], { mode: 'append' });
    await (await suite.spark.createDataset(Order, [order(2n ** 41n)])).write.format('delta').mode('append').save(table);
    const first = make(Order, { id: 1n, note: 'x', paid: null, lines: [{ count: 2, sku: null }] });
    const expected = [first, order(2n ** 40n), order(2n ** 41n)];
    expect(await readDelta(table, Order).toArray()).to.have.deep.members(expected);
    expect(await suite.spark.read.format('delta').load(table).as(Order).collect()).to.have.deep.members(expected);
  });
});
