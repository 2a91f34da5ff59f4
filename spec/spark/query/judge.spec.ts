import { join } from 'node:path';
import { expect } from 'chai';
import { t } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { eq, gt } from 'rowcast/query';
import type { Dataset } from 'rowcast/spark';
import { scratchFolder } from '../../files/support';
import { needsPython, runPython } from '../../judges/python';
import { randomConditions, randomTable, READ, SEED, STORED, unskipped } from '../../query/random';
import { IS_LONG } from '../../support/long';
import { judgeSession, withSettings } from '../judge/session';
import { idsIn, verdictsOf } from './verdicts';

const ROWS = 600;
const TABLE = randomTable(SEED, ROWS);
const CONDITIONS = randomConditions(SEED, IS_LONG ? 150 : 50);

/** Each file, and whether it has statistics for parts of the table. */
const FILES = {
  rowcast: true,
  'rowcast-partitions': true,
  spark: false,
  'spark-pages': true,
  pyarrow: false,
  'pyarrow-pages': true,
  'pyarrow-v2': true,
  duckdb: false,
  'duckdb-pieces': true,
};

describe('random conditions, with Spark as the judge', function () {
  this.timeout(300_000);
  needsPython();
  const suite = judgeSession();
  const folder = scratchFolder();
  const at = (name: string) => join(folder(), name);
  let rows: Dataset<unknown>;
  let verdicts: number[][];
  let indexes: Record<string, boolean[]>;

  before(async () => {
    const stored = await suite.spark.createDataset(STORED, TABLE);
    rows = stored.as(READ, { missing: 'null' });
    verdicts = await verdictsOf(rows, CONDITIONS);
    await writeParquet(at('rowcast'), STORED, TABLE, { batchSize: 16, rowGroupBytes: 20_000 });
    await writeParquet(at('rowcast-partitions'), STORED, TABLE, { partitionBy: ['part'], batchSize: 50 });
    await stored.write.parquet(at('spark'));
    const smallPages = { 'parquet.page.row.count.limit': 20, 'parquet.page.size.row.check.min': 20 };
    await withSettings(suite.spark, { 'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS' }, () =>
      stored.write.options(smallPages).partitionBy('part').parquet(at('spark-pages')),
    );
    indexes = runPython(join(__dirname, 'rewrite.py'), at('rowcast'), folder());
  });

  it('are neither always true nor always false, and give the same rows in where', async () => {
    expect(verdicts.filter(({ length }) => length > 0 && length < ROWS).length).to.be.above(CONDITIONS.length / 2);
    for (const [index, { text, on }] of CONDITIONS.slice(0, 10).entries()) {
      expect(await idsIn(rows.where(on)), text).to.eql(verdicts[index]);
    }
  });

  for (const [name, hasParts] of Object.entries(FILES)) {
    it(`give Spark's rows on the file ${name}, with skipping on and off`, async () => {
      const reader = readParquet(at(name), READ, { missing: 'null' });
      let decoded = 0;
      for (const [index, { text, on }] of CONDITIONS.entries()) {
        let progress = 0;
        const watched = readParquet(at(name), READ, { missing: 'null', onProgress: ({ rows }) => (progress = rows) });
        expect(await idsIn(watched.where(on)), text).to.eql(verdicts[index]);
        expect(await idsIn(unskipped(reader).where(on)), `${text}, unskipped`).to.eql(verdicts[index]);
        decoded += progress;
      }
      if (hasParts) expect(decoded).to.be.below(0.9 * ROWS * CONDITIONS.length);
    });
  }

  it('see digits below the microsecond, unless they are read floored', async () => {
    const countOf = (type, condition, options = {}) =>
      readParquet(at('nanos'), t.struct({ at: type }), options)
        .where((r) => condition(r.at))
        .count();
    expect(await countOf(t.nanos, (time) => gt(time, 1001n))).to.equal(2);
    expect(await countOf(t.timestamp, (time) => gt(time, new Date(0)))).to.equal(4);
    expect(await countOf(t.timestampMicros, (time) => eq(time, 1n))).to.equal(0);
    expect(await countOf(t.timestampMicros, (time) => eq(time, 1n), { nanos: 'floor' })).to.equal(2);
  });

  it('find a page index in our files that pyarrow sees, and by which Spark skips rightly', async () => {
    expect(indexes).to.deep.include({ id: [true, true], flag: [true, true], 'inner.text': [true, true] });
    const ours = suite.spark.read.parquet(at('rowcast'), STORED);
    const own = readParquet(at('rowcast'), STORED);
    const conditions = [
      (r) => eq(r.id, 333),
      (r) => gt(r.text, 'é'.repeat(150)),
      (r) => gt(r.double, 1),
      (r) => eq(r.flag, true),
      (r) => gt(r.vast, '0'),
      (r) => eq(r.bytes, Uint8Array.of(128)),
    ];
    for (const on of conditions) {
      const whole = await own.where(on).toArray();
      expect(whole, String(on)).not.to.eql([]);
      expect(await ours.where(on).orderBy('id').collect(), String(on)).to.eql(whole);
    }
  });
});
