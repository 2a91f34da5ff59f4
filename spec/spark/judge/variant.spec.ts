import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, t, Variant } from 'rowcast';
import { readParquet, readSchema, writeParquet } from 'rowcast/files';
import { scratchFolder } from '../../files/support';
import { SEED } from '../../schema/support';
import { judgeSession, needsDigitsOfJava17, withSettings } from './session';

const SCALARS = [
  ...['1Y', '-300S', '70000', '9007199254740993L', '0.1F', '2E23D', "double('NaN')", '12.50BD', '100BD', '1E-20BD'],
  ...[
    "date'2024-02-29'",
    "date'+12345-01-01'",
    "timestamp'1969-12-31 23:59:59.25Z'",
    "timestamp_ntz'2024-02-29 13:00:00'",
  ],
  ...["X'00FF'", "'\\u001F\\n\"é🐢'", "repeat('long', 20)", "named_struct('b', array(1, null), 'a', true)"],
];

describe('Spark judges variants and times', () => {
  const suite = judgeSession({ 'spark.sql.session.timeZone': 'UTC', 'spark.sql.timeType.enabled': 'true' });
  needsDigitsOfJava17(suite);
  const path = scratchFolder();

  const type = t.struct({
    id: t.int,
    v: t.nullable(t.variant),
    inner: t.array(t.json({ as: 'variant' })),
    text: t.json(),
    clock: t.time,
    at: t.epochMillis,
    nanos: t.nanos,
    digits: t.longAsString,
    bytes: t.buffer,
  });
  const manyKeys = Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`k${i}`, i]));
  const values = [manyKeys, ...fc.sample(fc.jsonValue(), { seed: SEED, numRuns: 40 })].map((json, id) => ({
    ...{
      id,
      v: id % 5 === 4 ? null : Variant.of(json),
      inner: [structuredClone(json)],
      text: { id },
      clock: '09:30:00.25',
    },
    ...{ at: new Date(id), nanos: BigInt(id), digits: String(id), bytes: Buffer.of(id) },
  }));
  const byId = <T extends { id: number }>(rows: T[]) => rows.toSorted((a, b) => a.id - b.id);

  it('prints each kind of scalar as to_json does', async () => {
    const pairs = SCALARS.map((sql) =>
      sql.startsWith('named') ? `to_variant_object(${sql})` : `cast(${sql} as variant)`,
    );
    const query = `select v, to_json(v) as text from (select explode(array(${pairs})) as v)`;
    const rows = await suite.spark
      .sql(query)
      .as(t.struct({ v: t.variant, text: t.string }))
      .collect();
    expect(rows.map(({ v }) => String(v)))
      .to.deep.equal(rows.map(({ text }) => text))
      .and.have.length(SCALARS.length);
  });

  it('takes the values, and gives them back', async () => {
    const dataset = await suite.spark.createDataset(type, values);
    deepStrictEqual(await dataset.collect(), values);
    await dataset.createOrReplaceTempView('sent');
    const found = await suite.spark
      .sql("select variant_get(v, '$.k299', 'int'), string(clock) from sent where id = 0")
      .first();
    expect(found!.values).to.deep.equal([299, '09:30:00.25']);
    expect((await dataset.schema()).equals(encoderFor(type).schema)).to.be.true;
  });

  it('reads our Parquet', async () => {
    await writeParquet(path('ours.parquet'), type, values);
    const dataset = suite.spark.read.parquet(path('ours.parquet'));
    deepStrictEqual(await dataset.as(type).collect(), values);
    await dataset.createOrReplaceTempView('stored');
    const texts = await suite.spark.sql('select to_json(v) from stored order by id').collect();
    expect(texts.map((row) => row.get(0))).to.deep.equal(values.map(({ v }) => v && String(v)));
  });

  const FORMS = {
    shredded: {},
    plain: { 'spark.sql.variant.writeShredding.enabled': 'false' },
    unannotated: { 'spark.sql.parquet.variant.annotateLogicalType.enabled': 'false' },
  };
  for (const [form, settings] of Object.entries(FORMS)) {
    it(`writes ${form} Parquet that we read`, async () => {
      const dataset = await suite.spark.createDataset(type, values);
      await withSettings(suite.spark, settings, () => dataset.write.parquet(path(form)));
      expect((await readSchema(path(form))).toDDL()).to.include('v VARIANT,inner ARRAY<VARIANT>');
      const told = (rows: typeof values) => rows.map((row) => ({ ...row, v: row.v?.toJS() }));
      deepStrictEqual(told(byId(await readParquet(path(form), type).toArray()) as typeof values), told(values));
    });
  }
});
