import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, Row, Schema, t } from 'rowcast';
import { openTable } from '../../lib/arrow/table';
import { canonicalRows, everyType, manyExtremes, refusal } from './support';

const tableOf = (data: arrow.Data) => new arrow.Table({ value: new arrow.Vector([data]) });
const utf8 = (text: string, ...offsets: number[]) =>
  arrow.makeData({ type: new arrow.Utf8(), data: Buffer.from(text), valueOffsets: Int32Array.from(offsets) });

/** Unlike `vectorFromArray`, this works where code generation is forbidden. */
function build(type: arrow.DataType, values: unknown[]) {
  const builder = arrow.makeBuilder({ type });
  Object.assign(builder, { _isValid: (value) => value !== null });
  values.forEach((value) => builder.append(value));
  return builder.finish().toVector();
}

describe('apache-arrow tables', () => {
  const rows = encoderFor(everyType);
  const strings = encoderFor(t.nullable(t.string));

  it("refuses another tool's infinite dates and timestamps, as fromIPC does, and reads them as text", () => {
    const days = arrow.makeData({ type: new arrow.DateDay(), data: Int32Array.of(2 ** 31 - 1, 1 - 2 ** 31) });
    const micros = BigInt64Array.of(2n ** 63n - 1n, 1n - 2n ** 63n);
    const times = arrow.makeData({ type: new arrow.TimestampMicrosecond('UTC'), data: micros });
    for (const [type, data] of [
      [t.date, days],
      [t.timestampMicros, times],
    ] as const) {
      const error = refusal(() => encoderFor<unknown>(type).fromArrow(tableOf(data)), 'NUMERIC_VALUE_OUT_OF_RANGE');
      expect(error.message).to.include('infinite');
      expect(strings.fromArrow(tableOf(data))).to.eql(['infinity', '-infinity']);
    }
  });

  it("reads Spark's last date from a table that it made, or that holds its bytes", () => {
    const [dates, last] = [encoderFor(t.date), ['+5881580-07-11']];
    const own = dates.toArrow(last);
    for (const table of [own, own.slice(0, 1), own.select(['value']), arrow.tableFromIPC(dates.toIPC(last))])
      expect(dates.fromArrow(table)).to.eql(last);
  });

  it('gives apache-arrow the values that were encoded', () => {
    const type = t.struct({ id: t.long, tags: t.array(t.nullable(t.string)), stock: t.map(t.string, t.boolean) });
    const table = encoderFor(type).toArrow([{ id: 5n, tags: ['a', null], stock: new Map([['k', true]]) }]);
    const { id, tags, stock } = table.get(0)!;
    expect([id, [...tags], stock.toJSON()]).to.eql([5n, ['a', null], { k: true }]);
  });

  it('keeps no rows, no columns, and columns of one name', () => {
    expect(rows.toArrow([]).schema.fields).to.have.length(everyType.fields.length);
    expect(rows.fromArrow(rows.toArrow([]))).to.eql([]);
    const nothing = encoderFor(t.struct({}));
    expect(nothing.fromArrow(nothing.toArrow([{}, {}]))).to.eql([{}, {}]);
    const twins = new Schema(
      (['int', 'string'] as const).map((kind) => ({ name: 'a', type: { kind }, nullable: true })),
    );
    const table = encoderFor(twins).toArrow([new Row(twins, [1, 'b'])]);
    expect([table.getChildAt(0)!.get(0), table.getChildAt(1)!.get(0)]).to.eql([1, 'b']);
    expect(encoderFor(twins).fromArrow(table)[0].values).to.eql([1, 'b']);
  });

  it('reads any slice of any slice, across batches', () => {
    const [size, place] = [fc.integer({ min: 1, max: 40 }), fc.nat(manyExtremes.length)];
    const property = fc.property(size, place, place, fc.nat(9), (batchSize, a, b, skip) => {
      const [start, end] = [Math.min(a, b), Math.max(a, b)];
      const skipped = Math.min(skip, end - start);
      const table = rows.toArrow(manyExtremes, { batchSize }).slice(start, end).slice(skipped);
      expect(canonicalRows(rows.fromArrow(table))).to.eql(canonicalRows(manyExtremes.slice(start + skipped, end)));
    });
    fc.assert(property, { seed: 4, numRuns: 60 });
  });

  it('reads a dictionary that lies in several chunks', () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Uint8());
    const dictionary = new arrow.Vector([utf8('xabb', 0, 1, 2, 4).slice(1, 2), utf8('ccc', 0, 3)]);
    const nullBitmap = Uint8Array.of(0b1011);
    const table = tableOf(arrow.makeData({ type, dictionary, nullBitmap, data: Uint8Array.of(2, 0, 99, 1) }));
    expect(strings.fromArrow(table)).to.eql(['ccc', 'a', null, 'bb']);
    expect(strings.fromArrow(table.slice(1, 4))).to.eql(['a', null, 'bb']);
  });

  it('reads a slice of fixed-size lists', () => {
    const type = new arrow.FixedSizeList(2, new arrow.Field('item', new arrow.Uint32(), true));
    const data = Uint32Array.of(1, 2, 3, 4, 2 ** 32 - 1, 6);
    const child = arrow.makeData({ type: new arrow.Uint32(), data, nullBitmap: Uint8Array.of(0b110111) });
    const table = tableOf(arrow.makeData({ type, length: 3, child })).slice(1);
    expect(encoderFor(t.array(t.nullable(t.longAsNumber))).fromArrow(table)).to.eql([
      [3, null],
      [2 ** 32 - 1, 6],
    ]);
  });

  it("reads what apache-arrow's builders make, and the bytes that it writes of them", () => {
    const field = (type) => new arrow.Field('item', type, true);
    const cases: [arrow.DataType, unknown][] = [
      [new arrow.List(field(new arrow.Null())), [null, null]],
      [new arrow.LargeList(field(new arrow.Utf8View())), ['longer than a view holds', '']],
      [new arrow.FixedSizeList(2, field(new arrow.Float16())), [0.5, -2]],
    ];
    for (const [type, value] of cases) {
      const values = [null, value, value, null];
      const table = new arrow.Table({ value: build(type, values) });
      const encoder = encoderFor(Schema.fromArrow(table.schema));
      for (const read of [encoder.fromArrow(table), encoder.fromIPC(arrow.tableToIPC(table, 'file'))]) {
        expect(read.map((row) => row.get(0))).to.eql(values);
      }
    }
  });

  it('reads a table from another copy of apache-arrow', () => {
    // The package's ES modules are a second copy beside its CommonJS.
    const other = createRequire(__filename)(require.resolve('apache-arrow').replace(/\.js$/, '.mjs'));
    expect(other.Table).to.not.equal(arrow.Table);
    const table = other.tableFromIPC(rows.toIPC(manyExtremes));
    expect(canonicalRows(rows.fromArrow(table))).to.eql(canonicalRows(manyExtremes));
  });

  it('gives one schema object for one apache-arrow schema', () => {
    const table = rows.toArrow(manyExtremes);
    expect(openTable(table).schema).to.equal(openTable(table.slice(1, 2)).schema);
  });

  it('refuses buffers that do not hold what a column claims', () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
    const dictionary = new arrow.Vector([utf8('a', 0, 1)]);
    const columns = [
      utf8('abc', 0, 2, 1),
      utf8('abc', 0, 4),
      utf8('abc', -1, 2),
      arrow.makeData({ type: new arrow.Int32(), length: 3, data: Int32Array.of(1, 2) }),
      arrow.makeData({ type: new arrow.Bool(), length: 9, data: Uint8Array.of(1) }),
      arrow.makeData({ type, dictionary, data: Int8Array.of(1) }),
      arrow.makeData({ type, dictionary, data: Int8Array.of(-1) }),
    ];
    for (const data of columns)
      expect(refusal(() => strings.fromArrow(tableOf(data)), 'CORRUPT_DATA').path).to.eql('value');
  });

  it('refuses a schema that disagrees with the data', () => {
    const schema = new arrow.Schema([new arrow.Field('value', new arrow.Int32(), true)]);
    const table = new arrow.Table(schema, { value: arrow.makeVector(Float32Array.of(1.5)) });
    expect(refusal(() => encoderFor(t.int).fromArrow(table), 'CORRUPT_DATA').message).to.include('Float32');
  });

  it('refuses what is not a table', () => {
    for (const other of [undefined, rows.toIPC([]), rows.toArrow(manyExtremes).batches[0]]) {
      refusal(() => rows.fromArrow(other as never), 'INVALID_ARGUMENT');
    }
  });
});
