import * as arrow from 'apache-arrow';
import { expect } from 'chai';
import { MAX_DEPTH } from '../../lib/schema/data-type';
import { typeName } from '../../lib/schema/ddl-printer';
import { Schema } from '../../lib/schema/schema';
import { refusal } from './support';

const item = (type: arrow.DataType) => new arrow.Field('item', type, true);
const sparkType = (type: arrow.DataType) => Schema.fromArrow(new arrow.Schema([item(type)])).fields[0].type;

describe('Schema.toArrow', () => {
  it('lays types out as Spark does', () => {
    const ddl = 'a TIMESTAMP, b TIMESTAMP_NTZ, c DECIMAL(5,2), d DATE, e INTERVAL DAY, f INTERVAL YEAR';
    const [a, b, c, d, e, f] = Schema.fromDDL(ddl).toArrow().fields;
    expect(a.type).to.include({ typeId: arrow.Type.Timestamp, unit: arrow.TimeUnit.MICROSECOND, timezone: 'UTC' });
    expect(b.type.timezone).to.be.undefined;
    expect(c.type).to.include({ typeId: arrow.Type.Decimal, precision: 5, scale: 2, bitWidth: 128 });
    expect(d.type).to.include({ typeId: arrow.Type.Date, unit: arrow.DateUnit.DAY });
    expect(e.type).to.include({ typeId: arrow.Type.Duration, unit: arrow.TimeUnit.MICROSECOND });
    expect(f.type).to.include({ typeId: arrow.Type.Interval, unit: arrow.IntervalUnit.YEAR_MONTH });
  });

  it("gives children Spark's names, and metadata Spark's key", () => {
    const [list, map] = Schema.fromDDL("a ARRAY<INT> COMMENT 'x', b MAP<STRING, INT>").toArrow().fields;
    const [entries] = map.type.children;
    const children = [...list.type.children, entries, ...entries.type.children];
    expect(children.map(({ name, nullable }) => `${name} ${nullable}`)).to.eql([
      'element true',
      'entries false',
      'key false',
      'value true',
    ]);
    expect([...list.metadata]).to.eql([['SPARK::metadata::json', '{"comment":"x"}']]);
  });

  it('names the column whose type it cannot store', () => {
    const schema = Schema.fromDDL('a ARRAY<STRUCT<b: INTERVAL>>');
    expect(refusal(() => schema.toArrow(), 'UNSUPPORTED_DATATYPE').path).to.equal('a[].b');
  });
});

describe('Schema.fromArrow', () => {
  const readable: [arrow.DataType, string][] = [
    [new arrow.Uint8(), 'smallint'],
    [new arrow.Uint16(), 'int'],
    [new arrow.Uint32(), 'bigint'],
    [new arrow.Uint64(), 'decimal(20,0)'],
    [new arrow.Float16(), 'float'],
    [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), 'string'],
    [new arrow.LargeUtf8(), 'string'],
    [new arrow.Utf8View(), 'string'],
    [new arrow.BinaryView(), 'binary'],
    [new arrow.FixedSizeBinary(16), 'binary'],
    [new arrow.FixedSizeList(3, item(new arrow.Float32())), 'array<float>'],
    [new arrow.LargeList(item(new arrow.LargeBinary())), 'array<binary>'],
    [new arrow.DateMillisecond(), 'date'],
    [new arrow.TimestampNanosecond('Asia/Tokyo'), 'timestamp'],
    [new arrow.TimestampSecond(''), 'timestamp_ntz'],
    [new arrow.DurationNanosecond(), 'interval day to second'],
    [new arrow.Decimal(2, 38, 256), 'decimal(38,2)'],
    [new arrow.Null(), 'void'],
    [new arrow.TimeSecond(), 'time(6)'],
    [new arrow.IntervalMonthDayNano(), 'struct<months:int,days:int,nanoseconds:bigint>'],
    [new arrow.Decimal(0, 39, 256), 'string'],
    [new arrow.Decimal(-2, 5, 128), 'string'],
  ];
  for (const [type, name] of readable) {
    it(`reads ${type} as ${name}`, () => expect(typeName(sparkType(type))).to.equal(name));
  }

  const lacking: [arrow.DataType, string][] = [
    [new arrow.DenseUnion([0], [item(new arrow.Int8())]), 'union'],
    [new arrow.Decimal(-2000, 5, 128), 'decimal(5,-2000)'],
  ];
  for (const [type, name] of lacking) {
    it(`marks ${name} as unsupported`, () => expect(sparkType(type)).to.eql({ kind: 'unsupported', name }));
  }

  it('needs no instance of our own copy of apache-arrow', () => {
    const type = { typeId: arrow.Type.Int, bitWidth: 32, isSigned: true };
    expect(Schema.fromArrow({ fields: [{ name: 'a', type, nullable: false }] } as never).toDDL()).to.equal(
      'a INT NOT NULL',
    );
  });

  it('refuses a table in place of its schema, and nesting past the limit', () => {
    refusal(() => Schema.fromArrow(new arrow.Table() as never), 'INVALID_ARGUMENT');
    let type: arrow.DataType = new arrow.Int8();
    for (let level = 0; level < MAX_DEPTH; level++) type = new arrow.List(item(type));
    refusal(() => sparkType(type), 'LIMIT_EXCEEDED');
  });
});
