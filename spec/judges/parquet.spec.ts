import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { Row, Schema, t } from 'rowcast';
import { readParquet, readSchema, writeParquet } from 'rowcast/files';
import { damaged } from '../arrow/damage';
import { canonicalRows, everyType, manyExtremes } from '../arrow/support';
import { failure } from '../support/checks';
import { withCorpus } from '../support/needs';
import { rowsOrRefusal, scratchFolder } from '../files/support';
import { randomTables } from '../files/tables';
import { expectPeople, Person } from './people';
import { needsPython, runPython } from './python';

const judge = (...args: string[]) => runPython(join(__dirname, 'parquet.py'), ...args);
const cellsOf = async (path: string) => canonicalRows(await readParquet(path).toArray());

describe('Parquet, judged by other libraries', () => {
  needsPython();

  describe('our files', () => {
    const path = scratchFolder();

    it('pass in pyarrow with every type and codec', async () => {
      const codecs = ['snappy', 'zstd', 'gzip', 'none'] as const;
      for (const compression of codecs) {
        await writeParquet(path(compression), everyType, manyExtremes, { compression, batchSize: 11 });
      }
      const reports = judge('read', ...codecs.map((codec) => path(codec)));
      expect(reports).to.have.length(4);
      for (const { names, types, rows } of reports) {
        expect(rows).to.eql(canonicalRows(manyExtremes));
        expect(names).to.eql(everyType.fields.map(({ name }) => name));
        expect(types).to.eql([
          ...'bool int8 int16 int32 int64 float double'.split(' '),
          'decimal128(38, 2)',
          ...'string binary date32[day]'.split(' '),
          'timestamp[us, tz=UTC]',
          ...'timestamp[us] int64 int32 null'.split(' '),
          'list<element: list<element: int32>>',
          'struct<x: int32, label: string>',
          "map<string, struct<x: int32, label: string> ('places')>",
        ]);
      }
    });

    it('read the same in Polars and DuckDB, also without rows', async () => {
      for (const rows of [manyExtremes, []]) {
        await writeParquet(path('others'), everyType, rows, { batchSize: 11 });
        const expected = canonicalRows(rows);
        expect(judge('read_with_others', path('others'))).to.eql({ polars: expected, duckdb: expected });
      }
    });

    it('hold random nested tables, which also survive being written again by pyarrow', async () => {
      const tables = randomTables(80).map((table, index) => ({ ...table, file: path(`random-${index}`) }));
      for (const [index, { schema, rows, file }] of tables.entries()) {
        await writeParquet(file, schema, rows, { batchSize: 1 + (index % 23), rowGroupBytes: 500 });
      }
      const reports = judge('read', ...tables.map(({ file }) => file));
      judge('rewrite', ...tables.map(({ file }) => file));
      for (const [index, { schema, rows, file }] of tables.entries()) {
        expect(reports[index].rows, schema.toDDL()).to.eql(canonicalRows(rows));
        expect(await cellsOf(`${file}.again`), schema.toDDL()).to.eql(canonicalRows(rows));
      }
    });

    it('give the extremes of each chunk, so that filters can skip it', async () => {
      const schema = Schema.fromDDL(
        'a tinyint, b bigint, c decimal(5,2), d decimal(30,0), e string, f double, g double, h string',
      );
      const rows = [
        [5, 2n ** 31n, '-1.50', String(2n ** 95n), 'z', 1, 0, 'a'],
        [null, -(2n ** 40n), '0.01', '-1', 'é', NaN, 2.5, 'b'.repeat(300)],
        [-7, 2n ** 31n - 1n, '999.99', String(2n ** 64n), 'za', 3, null, null],
      ].map((cells) => new Row(schema, cells));
      for (const batchSize of [1, 3]) {
        await writeParquet(path('bounds'), schema, rows, { batchSize });
        const [chunks] = judge('chunks', path('bounds'));
        expect(chunks.map(({ codec }) => codec)).to.eql(Array(8).fill('SNAPPY'));
        expect(chunks.map(({ nulls }) => nulls)).to.eql([1, 0, 0, 0, 0, 0, 1, 1]);
        expect(chunks.map(({ bounds }) => bounds)).to.eql([
          ['-7', '5'],
          [String(-(2n ** 40n)), String(2n ** 31n)],
          ['-1.50', '999.99'],
          ['-1', String(2n ** 95n)],
          ['z', 'é'],
          null,
          ['-0.0', '2.5'],
          null,
        ]);
      }
    });

    it('keep repeated strings in a dictionary, until there are too many', async () => {
      const type = t.struct({ few: t.string, distinct: t.string, growing: t.string });
      const values = Array.from({ length: 40_000 }, (_, i) => ({
        few: `${i % 7}`,
        distinct: `${i}`,
        growing: `${i < 9000 ? i % 9 : i}`,
      }));
      await writeParquet(path('strings'), type, values, { batchSize: 5000 });
      const [chunks] = judge('chunks', path('strings'));
      expect(chunks.map(({ dictionary, bounds }) => `${dictionary} ${bounds}`)).to.eql([
        'true 0,6',
        'false 0,9999',
        'true 0,9999',
      ]);
      expect(judge('read', path('strings'))[0].rows).to.eql(values.map(Object.values));
      expect(await readParquet(path('strings'), type).toArray()).to.eql(values);
    });
  });

  describe("pyarrow's encodings, codecs and page layouts", () => {
    const path = scratchFolder();
    let written: { names: string[]; rows: unknown[][] };
    before(() => (written = judge('layouts', path())));

    it('read to the values that were written', async () => {
      expect(written.names).to.have.length(14);
      for (const name of written.names) expect(await cellsOf(path(`${name}.parquet`)), name).to.eql(written.rows);
    });

    it('give all rows or a RowcastError when they are damaged', async () => {
      for (const name of ['none', 'snappy', 'lz4', 'v2', 'deltas', 'split']) {
        const counts = new Set();
        for (const bytes of damaged(readFileSync(path(`${name}.parquet`)), 30)) {
          counts.add((await rowsOrRefusal(path('damaged'), bytes))?.length);
        }
        expect([...counts], name).to.have.members([written.rows.length, undefined]);
      }
    });
  });

  describe('special columns', () => {
    const path = scratchFolder();
    const valuesIn = (name: string, type) => readParquet(path(`${name}.parquet`), type).toArray();
    before(() => judge('specials', path()));

    it('INT96 is exact from year 1 to 9999', async () => {
      expect(await valuesIn('int96-ends', t.timestampMicros)).to.eql([-62135596800000000n, 253402300799999999n]);
    });

    it('INT96 with nanoseconds floors into a Date, and is refused as microseconds', async () => {
      expect(await valuesIn('int96-nanos', t.timestamp)).to.eql([new Date(1), new Date(-1)]);
      await failure(valuesIn('int96-nanos', t.timestampMicros), 'NUMERIC_VALUE_OUT_OF_RANGE');
    });

    it("Spark's legacy calendar is refused only where it would change a value", async () => {
      const named = (start: string) => readdirSync(path()).filter((name) => name.startsWith(start));
      expect([named('refused').length, named('allowed').length]).to.eql([5, 4]);
      for (const name of named('refused')) {
        const error = await failure(cellsOf(path(name)), 'UNSUPPORTED_FORMAT');
        expect(error.message).to.include(name).and.include('at value').and.include('legacy calendar');
      }
      const reports = judge('read', ...named('allowed').map((name) => path(name)));
      for (const [index, name] of named('allowed').entries())
        expect(await cellsOf(path(name))).to.eql(reports[index].rows);
    });

    it("Spark's schema is passed over when it is broken or belongs to other columns", async () => {
      for (const name of ['stale-key', 'broken-key']) expect(await valuesIn(name, t.string)).to.eql(['text']);
    });

    it('a UUID reads as text, and an interval only as the type that holds it', async () => {
      expect(await valuesIn('uuid', t.struct({ id: t.uuid }))).to.eql([{ id: '80000000-0000-0000-0000-00000000000a' }]);
      expect(await valuesIn('uuid', t.struct({ term: t.yearMonthInterval }))).to.eql([{ term: 1 }]);
      await failure(valuesIn('uuid', t.struct({ term: t.dayTimeInterval })), 'NUMERIC_VALUE_OUT_OF_RANGE');
    });
  });

  describe('files and partitioned folders written with default settings', () => {
    const path = scratchFolder();
    before(() => judge('defaults', path()));

    for (const name of [
      'pyarrow.parquet',
      'pandas.parquet',
      'polars.parquet',
      'duckdb.parquet',
      'pyarrow',
      'polars',
      'duckdb',
    ]) {
      it(`${name} decodes to instances`, async () => {
        expectPeople(await readParquet(path(name), Person, { cast: 'checked' }).toArray());
      });
    }
  });

  it('three million flights add up as in pyarrow', async () => {
    const file = join(dirname(require.resolve('vega-datasets')), '..', 'data', 'flights-3m.parquet');
    const origins = new Set();
    let [rows, delay] = [0, 0];
    for await (const batch of readParquet(file, t.struct({ delay: t.longAsNumber, origin: t.string })).batches()) {
      rows += batch.length;
      for (const flight of batch) {
        delay += flight.delay;
        origins.add(flight.origin);
      }
    }
    expect({ rows, delay, origins: origins.size }).to.eql(judge('flights', file));
  });

  describe('the public corpus', () => withCorpus('parquet', describeCorpus));

  function describeCorpus(corpus: string) {
    const path = (name = '') => join(corpus, name);
    const INT96 = 'int96_from_spark.parquet';
    const names = readdirSync(path()).filter((name) => name !== INT96);
    let reports;
    before(() => (reports = judge('read', ...names.map((name) => path(name)))));

    names.forEach((name, index) =>
      it(`${name} reads as in pyarrow, whole and a column at a time`, async () => {
        const { fields } = await readSchema(path(name));
        const { names, rows } = reports[index];
        expect(fields.map((field) => field.name)).to.eql(names);
        expect(await cellsOf(path(name))).to.eql(rows).and.not.be.empty;
        for (const [column, field] of fields.entries()) {
          const cells = canonicalRows(await readParquet(path(name), new Schema([field])).toArray());
          expect(cells, field.name).to.eql(rows.map((row) => [row[column]]));
        }
      }),
    );

    it(`${INT96} reads as in Spark, where pyarrow overflows`, async () => {
      expect(await readParquet(path(INT96), t.nullable(t.timestampMicros)).toArray()).to.eql([
        ...[1704141296123456n, 1704070800000000n, 253402225200000000n, 1735599600000000n],
        ...[null, 9089380393200000000n],
      ]);
    });

    it('files with misleading metadata give all their rows', async () => {
      expect(await cellsOf(path('repeated_no_annotation.parquet'))).to.have.length(6);
      expect(await cellsOf(path('dict-page-offset-zero.parquet'))).to.have.length(39);
    });
  }
});
