import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { readParquet, readSchema, writeParquet } from 'rowcast/files';
import { failure } from '../../support/checks';
import { scratchFolder } from '../../files/support';
import { judgeSession, withSettings } from './session';
import { asNullable, EVERY_TYPE, EVERY_TYPE_NESTED, expectSame, TABLES, type Table } from './tables';

const PARQUET = 'spark.sql.parquet';

describe('Spark judges Parquet', () => {
  const suite = judgeSession();
  const path = scratchFolder();
  let count = 0;
  const newPath = () => path(`${count++}.parquet`);

  describe('that we write', () => {
    async function expectRead({ encoder, values }: Table, options = {}) {
      const file = newPath();
      await writeParquet(file, encoder, values, options);
      const dataset = suite.spark.read.parquet(file);
      expect((await dataset.schema()).toJSON()).to.deep.equal(asNullable(encoder.schema));
      expectSame(await dataset.as(encoder).collect(), values);
    }

    for (const table of TABLES) it(`with ${table.name}`, () => expectRead(table));

    it('with gzip, in several row groups', () =>
      expectRead(EVERY_TYPE, { compression: 'gzip', batchSize: 2, rowGroupBytes: 1 }));

    it("without compression, for Spark's other reader", () =>
      withSettings(suite.spark, { [`${PARQUET}.enableVectorizedReader`]: 'false' }, () =>
        expectRead(EVERY_TYPE, { compression: 'none' }),
      ));

    it('with no rows', () => expectRead({ ...EVERY_TYPE, values: [] }));

    it('with statistics by which Spark skips no row that matches', async () => {
      const { encoder, values, literals } = EVERY_TYPE;
      const file = newPath();
      await writeParquet(file, encoder, values, { batchSize: 2, rowGroupBytes: 1 });
      await suite.spark.read.parquet(file).createOrReplaceTempView('stored');
      const names = 'string binary byte float double long decimal9 decimal18 decimal38 date timestamp'.split(' ');
      const searches = names.flatMap((name) => {
        const at = encoder.schema.fields.findIndex((field) => field.name === name);
        return [1, 2].map((row) => ({
          condition: `\`${name}\` = ${literals[row][at]}`,
          matches: literals.filter((other) => other[at] === literals[row][at]).length,
        }));
      });
      const selects = searches.map(({ condition }, at) => `select ${at} from stored where ${condition}`);
      const found = await suite.spark.sql(selects.join(' union all ')).as(t.int).collect();
      searches.forEach(({ condition, matches }, at) => {
        expect(
          found.filter((search) => search === at),
          condition,
        ).to.have.length(matches);
      });
    });
  });

  describe('that it writes', () => {
    async function written({ encoder, values }: Pick<Table, 'encoder' | 'values'>, settings = {}, options = {}) {
      const folder = newPath();
      const dataset = await suite.spark.createDataset(encoder, values);
      await withSettings(suite.spark, settings, () => dataset.write.options(options).parquet(folder));
      return folder;
    }

    async function expectRead(table: Pick<Table, 'encoder' | 'values'>, settings = {}, options = {}) {
      const folder = await written(table, settings, options);
      expect((await readSchema(folder)).toJSON()).to.deep.equal(table.encoder.schema.toJSON());
      expectSame(await readParquet(folder, table.encoder).toArray(), table.values);
    }

    for (const table of TABLES) it(`by default, so with INT96, for ${table.name}`, () => expectRead(table));

    for (const table of TABLES) {
      it(`in its legacy format, for ${table.name}`, () =>
        expectRead(table, { [`${PARQUET}.writeLegacyFormat`]: true }));
    }

    it('with timestamps as microseconds, in pages of version 2', () =>
      expectRead(
        EVERY_TYPE_NESTED,
        { [`${PARQUET}.outputTimestampType`]: 'TIMESTAMP_MICROS' },
        { 'parquet.writer.version': 'v2' },
      ));

    it('with timestamps as milliseconds', () => {
      const values = [new Date(-1), new Date('9999-12-31T23:59:59.999Z')];
      const settings = { [`${PARQUET}.outputTimestampType`]: 'TIMESTAMP_MILLIS' };
      return expectRead({ encoder: encoderFor(t.timestamp), values }, settings);
    });

    it('with no rows', () => expectRead({ ...EVERY_TYPE, values: [] }));

    it('with types that we widen', async () => {
      const folder = newPath();
      const narrow = await suite.spark.sql(`select cast('a' as varchar(3)) a, 'B' collate utf8_lcase b,
        interval '25' hour c, array(interval '2' year) d`);
      await narrow.write.parquet(folder);
      const type = t.struct({ a: t.string, b: t.string, c: t.dayTimeInterval, d: t.array(t.yearMonthInterval) });
      const expected = [{ a: 'a', b: 'B', c: 90_000_000_000n, d: [24] }];
      expectSame(await narrow.as(type).collect(), expected);
      expectSame(await readParquet(folder, type).toArray(), expected);
    });

    describe('in many pages', () => {
      const encoder = encoderFor(
        t.tuple(t.long, t.string, t.nullable(t.boolean), t.array(t.int), t.timestampMicros, t.decimal(20, 1)),
      );
      // The strings repeat at first and then do not, so that Spark gives up its dictionary in the middle.
      const values = Array.from({ length: 8000 }, (_, i) => [
        BigInt(i) ** 4n,
        `name ${i % 4000 < 2000 ? i % 7 : i}`,
        i % 5 === 0 ? null : i % 3 === 0,
        Array.from({ length: i % 4 }, (_, at) => at - i),
        BigInt(i % 100) * 10n ** 15n,
        `${i}.5`,
      ]);
      const small = { 'parquet.page.size': 2048, 'parquet.dictionary.page.size': 2048, 'parquet.block.size': 65536 };

      const codecs = { v1: ['none', 'gzip', 'zstd', 'lz4'], v2: ['snappy', 'lz4_raw'] };

      for (const [version, compressions] of Object.entries(codecs)) {
        for (const compression of compressions) {
          it(`of ${version}, with the codec ${compression}`, () =>
            expectRead({ encoder, values }, {}, { ...small, compression, 'parquet.writer.version': version }));
        }
      }
    });

    describe('in its legacy calendar', () => {
      const legacy = {
        [`${PARQUET}.datetimeRebaseModeInWrite`]: 'LEGACY',
        [`${PARQUET}.int96RebaseModeInWrite`]: 'LEGACY',
      };
      const encoder = encoderFor(t.struct({ day: t.date, time: t.timestamp, clock: t.timestampNtz }));
      const modern = { day: '1582-10-15', time: new Date('1900-01-01T00:00Z'), clock: '1000-01-01T00:00:00' };

      for (const form of ['INT96', 'TIMESTAMP_MICROS']) {
        const settings = { ...legacy, [`${PARQUET}.outputTimestampType`]: form };

        it(`is read where both calendars agree, as ${form}`, () => {
          const later = ['1917-04-08T06:00Z', '1935-03-30T04:00Z', '2038-07-01T00:00Z'].map((text) => new Date(text));
          return expectRead({ encoder, values: [modern, ...later.map((time) => ({ ...modern, time }))] }, settings);
        });

        it(`is refused where they do not, though Spark reads it, as ${form}`, async () => {
          const values = [{ ...modern, day: '1582-10-04', time: new Date('1850-01-01T00:00Z') }];
          const folder = await written({ encoder, values }, settings);
          expectSame(await suite.spark.read.parquet(folder, encoder).collect(), values);
          await failure(readParquet(folder, t.struct({ day: t.date })).toArray(), 'UNSUPPORTED_FORMAT');
          await failure(readParquet(folder, t.struct({ time: t.timestamp })).toArray(), 'UNSUPPORTED_FORMAT');
        });
      }
    });
  });
});
