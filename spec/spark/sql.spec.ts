import { expect } from 'chai';
import { t } from 'rowcast';
import { connect } from 'rowcast/spark';
import { people, Person } from './model';
import { failure } from '../support/checks';
import { SERVER_TIME_ZONE, sparkSession } from './support';

describe('spark.sql', () => {
  const suite = sparkSession();

  it("binds a Date as its instant, also in the hour that the server's clocks repeat", async () => {
    const dates = [
      '2024-11-03T03:45:00.001Z',
      '2024-11-03T04:45:00.001Z',
      '1500-03-01T00:00:00Z',
      '9999-12-31T23:59:59.999Z',
      '-000100-01-01T00:00:00Z',
      '+020000-01-01T00:00:00Z',
    ].map((text) => new Date(text));
    const row = await suite.spark.sql(`select ${dates.map(() => '?')}, ?`, [...dates, [dates[1]]]).first();
    expect(row!.values).to.deep.equal([...dates.map((date) => BigInt(date.getTime()) * 1000n), [1730609100001000n]]);
  });

  it('tells markers from what only looks like one', async () => {
    const date = new Date(1);
    const lookalikes = `'-? :date\\'', "?", r'\\', 1 as \`:date?\`, cast(null as struct<a:date>), '2020-01-01'::date /* /* */ ' ? */ -- ' ?\n`;
    for (const [marker, parameters] of [
      [':date', { date }],
      ['?', [date]],
    ] as const) {
      const row = await suite.spark.sql(`select ${lookalikes}, ${marker}`, parameters).first();
      expect(row!.values).to.deep.equal(["-? :date'", '?', '\\', 1, null, '2020-01-01', 1000n]);
      expect(row!.schema.fields[3].name).to.equal(':date?');
    }
    expect((await suite.spark.sql('select 1-?', [-1]).first())!.values).to.deep.equal([2]);
    await failure(() => suite.spark.sql("select '?'", [1]), 'INVALID_ARGUMENT');
  });

  it('binds a long list', async () => {
    const ids = Array.from({ length: 2000 }, (_, index) => 2 * index);
    expect(
      await suite.spark.sql('select * from range(100)').where('array_contains(:ids, id)', { ids }).count(),
    ).to.equal(50);
  });

  it('names the parameter that it cannot bind', async () => {
    const loop: unknown[] = [];
    loop.push(loop);
    const cases = [
      [undefined, 'TYPE_MISMATCH'],
      [{}, 'TYPE_MISMATCH'],
      [new Date(NaN), 'INVALID_VALUE'],
      ['\ud800', 'INVALID_VALUE'],
      [10n ** 38n, 'NUMERIC_VALUE_OUT_OF_RANGE'],
      [loop, 'LIMIT_EXCEEDED'],
    ] as const;
    for (const [value, code] of cases) {
      const error = await failure(() => suite.spark.sql('select :a', { a: [value] } as never), code);
      expect(error.path).to.match(/^a\[0\]/);
    }
    await failure(() => suite.spark.sql('select :a', new Map([['a', 1]]) as never), 'INVALID_ARGUMENT');
    await failure(suite.spark.sql('select :a', { b: 1 }), 'UNBOUND_SQL_PARAMETER');
  });

  it('runs a command when it is awaited, and only once', async () => {
    const table = `once_${Date.now()}`;
    await suite.spark.sql(`create table ${table} (n int) using parquet`);
    const insert = suite.spark.sql(`insert into ${table} values (?)`, [1]);
    await Promise.all([insert.collect(), insert.schema(), insert]);
    await (await insert).limit(1).count();
    expect(await suite.spark.table(table).as(t.int).collect()).to.deep.equal([1]);
    await suite.spark.sql(`drop table ${table}`);
  });

  it("fails with Spark's condition and message", async () => {
    const missing = await failure(suite.spark.sql('select * from nowhere').collect(), 'TABLE_OR_VIEW_NOT_FOUND');
    expect(missing.message).to.match(/^\[TABLE_OR_VIEW_NOT_FOUND\] The table or view `nowhere` cannot be found/);
    await failure(suite.spark.sql('selec 1'), 'PARSE_SYNTAX_ERROR');
    await failure(suite.spark.sql('select 1 / id from range(2)').collect(), 'DIVIDE_BY_ZERO');
    await failure(suite.spark.sql('select 1 as a').select('b').schema(), 'UNRESOLVED_COLUMN.WITH_SUGGESTION');
  });

  it('gives the whole of a long message', async () => {
    const text = `${'long '.repeat(2000)}end`;
    const error = await failure(suite.spark.sql('select raise_error(?)', [text]).collect(), 'USER_RAISED_EXCEPTION');
    expect(error.message).to.contain(text);
  });

  it('takes any text as the name of a view', async () => {
    const dataset = await suite.spark.createDataset(Person, people);
    for (const name of ['my view', 'x; drop table y', 'a`b', 'select', '表']) {
      await dataset.createOrReplaceTempView(name);
      expect(await suite.spark.table(name).count()).to.equal(3);
    }
    await dataset.limit(1).createOrReplaceTempView('a.b');
    expect(await suite.spark.table('`a.b`').count()).to.equal(1);
    await failure(() => suite.spark.table('a..b'), 'INVALID_ARGUMENT');
  });

  it('reads and changes the settings of its own session only', async () => {
    const key = 'spark.sql.session.timeZone';
    const other = await connect(suite.url);
    await other.conf.set(key, 'Asia/Tokyo');
    expect(await other.sql('select current_timezone()').as(t.string).first()).to.equal('Asia/Tokyo');
    expect(await suite.spark.conf.get(key)).to.equal(SERVER_TIME_ZONE);
    await other.conf.unset(key);
    expect(await other.conf.get(key)).to.equal(SERVER_TIME_ZONE);
    expect(await other.conf.get('no.such.key')).to.equal(undefined);
    await other.conf.set('empty', '');
    expect(await other.conf.get('empty')).to.equal('');
    await failure(other.conf.set('spark.sql.warehouse.dir', 'x'), 'CANNOT_MODIFY_STATIC_CONFIG');
    await other.close();
  });
});
