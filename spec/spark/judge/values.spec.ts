import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { SERVER_TIME_ZONE } from '../support';
import { CATALOGUE } from './catalogue';
import { judgeSession } from './session';
import { EVERY_TYPE, expectSame, TABLES, type Table } from './tables';

describe('Spark judges values', () => {
  const suite = judgeSession({ 'spark.sql.legacy.allowHashOnMapType': 'true' });

  /** The places where Spark holds another value than the literal's. */
  async function unlikeLiterals({ encoder, values, literals }: Table): Promise<string[]> {
    const { fields } = encoder.schema;
    await (await suite.spark.createDataset(encoder, values)).createOrReplaceTempView('sent');
    const columns = fields.map((_, at) => `c${at}`);
    // Maps have no `=`, and `=` takes -0 for 0. The hash sees each value's bits, and the text sees nulls and signs.
    const print = (column: string) => `concat_ws(' ', xxhash64(${column}), hex(string(${column})))`;
    const prints = (from: string) =>
      suite.spark.sql(`select ${columns.map(print)} from ${from} t(${columns})`).collect();
    const sent = await prints('sent');
    const written = await prints(`values ${literals.map((row) => `(${row})`)}`);
    expect(sent).to.have.length(written.length);
    return sent.flatMap((row, index) =>
      fields.flatMap(({ name }, at) => (row.get(at) === written[index].get(at) ? [] : [`${index}: ${name}`])),
    );
  }

  it('under a time zone that is not UTC', async () => {
    expect((await suite.spark.sql('select current_timezone()').first())!.get(0)).to.equal(SERVER_TIME_ZONE);
  });

  it('for every type under t', () => {
    const namedOtherwise = ['decimal', 'enum', 'typedArray', 'pick', 'omit', 'partial'];
    const inVariantSpec = ['time', 'variant'];
    expect(Object.keys(t).filter((name) => !(name in CATALOGUE))).to.have.members([
      ...namedOtherwise,
      ...inVariantSpec,
    ]);
  });

  for (const table of TABLES) {
    const { name, encoder, values } = table;

    it(`gives back ${name}, with the exact schema`, async () => {
      const dataset = await suite.spark.createDataset(encoder, values);
      expect((await dataset.schema()).toJSON()).to.deep.equal(encoder.schema.toJSON());
      expectSame(await dataset.collect(), values);
    });

    it(`holds the values of SQL literals for ${name}`, async () => {
      expect(await unlikeLiterals(table)).to.deep.equal([]);
    });
  }

  it('tells a value from a literal that is nearly the same', async () => {
    const encoder = encoderFor(t.tuple(t.double, t.timestampMicros, t.array(t.nullable(t.string)), t.int));
    const literals = [['0D', 'timestamp_micros(1)', "array('null')", '1']];
    const table = { name: '', encoder, values: [[-0, 0n, [null], 1]], literals };
    expect(await unlikeLiterals(table)).to.deep.equal(['0: _1', '0: _2', '0: _3']);
  });

  it('gives the same rows as toRow when no type is named', async () => {
    const { encoder, values } = EVERY_TYPE;
    const rows = await (await suite.spark.createDataset(encoder, values)).toDF().collect();
    expectSame(
      rows,
      values.map((value) => encoder.toRow(value)),
    );
  });

  it('takes a root that is no struct as the column value', async () => {
    const roots = [
      [t.nullable(t.long), [1n, null]],
      [t.nullable(t.struct({ a: t.int })), [{ a: 1 }, null]],
      [t.array(t.struct({})), [[{}, {}], []]],
    ] as const;
    for (const [type, values] of roots) {
      await (
        await suite.spark.createDataset(encoderFor(type) as Table['encoder'], values)
      ).createOrReplaceTempView('root');
      expectSame(await suite.spark.sql('select value from root').as(type).collect(), values);
    }
  });
});
