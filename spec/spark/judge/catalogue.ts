// Every type of the library, with values at its edges and the SQL literal that each must be in Spark.
import { Discriminator, Either, Encodable, Field, Injection, Kryo, t, Try, UDT, type TypeLike } from 'rowcast';
import { temporalTypes } from 'rowcast/temporal';
import { Temporal } from 'temporal-polyfill';

type Sample = [value: unknown, literal: string];

export interface Entry {
  readonly type: TypeLike;
  /** The column as Spark's DDL declares it. */
  readonly ddl: string;
  readonly samples: readonly Sample[];
}

const entry = (type: TypeLike, ddl: string, ...samples: Sample[]): Entry => ({ type, ddl, samples });
const required = (type: TypeLike, ddl: string, ...samples: Sample[]) => entry(type, `${ddl} NOT NULL`, ...samples);

@Encodable()
class Address {
  @Field(t.string, { name: 'post code', comment: "Where it's sent" }) postCode!: string;
  @Field(t.nullable(t.int)) floor!: number | null;
}

@Discriminator()
abstract class Shape {
  @Field(t.int) id!: number;
}

@Encodable()
class Circle extends Shape {
  @Field(t.double) radius!: number;
}

@Encodable({ name: 'Box' })
class Square extends Shape {
  @Field(t.long) edge!: bigint;
}

@Discriminator()
abstract class Light {}

@Encodable()
class Red extends Light {}

@Encodable()
class Green extends Light {}

@Encodable()
class Settings {
  @Kryo() extras!: unknown;
}

@UDT({
  sqlType: t.array(t.double),
  serialize: ({ x, y }: Position) => [x, y],
  deserialize: ([x, y]) => new Position(x, y),
})
class Position {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}

class Queue {
  constructor(readonly items: number[]) {}

  [Symbol.iterator]() {
    return this.items[Symbol.iterator]();
  }
}

enum Size {
  Small = 'S',
  Large = 'L',
}

enum Level {
  Low,
  High,
}

const make = <T extends object>(Class: new () => T, fields: Partial<T> = {}) => Object.assign(new Class(), fields);
const temporal = temporalTypes(Temporal);
const { Duration, Instant, PlainDate, PlainDateTime, ZonedDateTime } = Temporal;
const NINES = '9'.repeat(38);

// prettier-ignore
export const CATALOGUE: Readonly<Record<string, Entry>> = {
  boolean: required(t.boolean, 'BOOLEAN', [true, 'true'], [false, 'false']),
  string: required(t.string, 'STRING',
    ['', "''"], ["it's\n\t\0", "'it\\'s\\n\\t\\0'"], ['\uFEFF名前 é 😀', "'\\uFEFF名前 é \\U0001F600'"], ['NULL', "'NULL'"]),
  binary: required(t.binary, 'BINARY', [new Uint8Array(), "X''"], [Uint8Array.of(0, 127, 128, 255), "X'007F80FF'"]),
  byte: required(t.byte, 'TINYINT', [-128, '-128Y'], [127, '127Y']),
  short: required(t.short, 'SMALLINT', [-32768, '-32768S'], [32767, '32767S']),
  int: required(t.int, 'INT', [-(2 ** 31), '-2147483648'], [2 ** 31 - 1, '2147483647'], [0, '0']),
  float: required(t.float, 'FLOAT',
    [Math.fround(0.1), '0.1F'], [-0, '-0.0F'], [NaN, "float('NaN')"], [2 ** -149, '1.4E-45F'], [-Infinity, "float('-Inf')"]),
  double: required(t.double, 'DOUBLE',
    [0.1, '0.1D'], [-0, '-0.0D'], [NaN, "double('NaN')"], [5e-324, '4.9E-324D'], [1e7, '1E7D'], [Infinity, "double('Inf')"]),
  long: required(t.long, 'BIGINT', [-(2n ** 63n), '-9223372036854775808L'], [2n ** 63n - 1n, '9223372036854775807L']),
  longAsNumber: required(t.longAsNumber, 'BIGINT', [2 ** 53 - 1, '9007199254740991L'], [-(2 ** 32), '-4294967296L']),
  longAsString: required(t.longAsString, 'BIGINT', ['-9223372036854775808', '-9223372036854775808L'], ['7', '7L']),
  epochMillis: required(t.epochMillis, 'BIGINT', [new Date(1714979098000), '1714979098000L'], [new Date(-1), '-1L']),
  nanos: required(t.nanos, 'BIGINT', [1709287200122999907n, '1709287200122999907L'], [0n, '0L']),
  buffer: required(t.buffer, 'BINARY', [Buffer.of(0, 255), "X'00FF'"], [Buffer.alloc(0), "X''"]),
  json: required(t.json(), 'STRING', [{ a: [1, null] }, `'{"a":[1,null]}'`], [0.5, "'0.5'"]),
  // Parquet stores each of these three precisions in another way.
  decimal9: required(t.decimal(9, 2), 'DECIMAL(9,2)', ['-9999999.99', '-9999999.99'], ['0.50', '0.5'], ['0.00', '0']),
  decimal18: required(t.decimal(18, 18), 'DECIMAL(18,18)', ['-0.000000000000000001', '-1E-18BD'], [`0.${'0'.repeat(18)}`, '0']),
  decimal38: required(t.decimal(38, 10), 'DECIMAL(38,10)',
    [`-${'9'.repeat(28)}.${'9'.repeat(10)}`, `-${NINES}E-10BD`], ['1.0000000001', '1.0000000001']),
  bigInt: required(t.bigInt, 'DECIMAL(38,0)', [BigInt(NINES), NINES], [-(2n ** 64n), '-18446744073709551616']),
  uuid: required(t.uuid, 'STRING', ['123E4567-e89b-12d3-a456-426614174000', "'123E4567-e89b-12d3-a456-426614174000'"]),
  char: required(t.char, 'STRING', ['😀', "'😀'"], [' ', "' '"]),
  timestamp: required(t.timestamp, 'TIMESTAMP',
    [new Date('9999-12-31T23:59:59.999Z'), "timestamp'9999-12-31 23:59:59.999Z'"],
    [new Date('0001-01-01T00:00:00Z'), "timestamp'0001-01-01 00:00:00Z'"],
    [new Date(-1), "timestamp'1969-12-31 23:59:59.999Z'"],
    // Without a zone, Spark reads a literal in the server's: 2:30 behind UTC in summer, 3:30 in winter.
    [new Date('2024-07-01T12:00:00Z'), "timestamp'2024-07-01 09:30:00'"],
    [new Date('2024-01-01T12:00:00Z'), "timestamp'2024-01-01 08:30:00'"]),
  timestampMicros: required(t.timestampMicros, 'TIMESTAMP',
    [-1n, "timestamp'1969-12-31 23:59:59.999999Z'"], [253_402_300_799_999_999n, "timestamp'9999-12-31 23:59:59.999999Z'"],
    [-12_219_724_800_000_000n, "timestamp'1582-10-10 00:00:00Z'"]),
  date: required(t.date, 'DATE',
    ['2024-02-29', "date'2024-02-29'"], ['1582-10-10', "date'1582-10-10'"], ['0001-01-01', "date'0001-01-01'"],
    ['-000044-03-15', "date'-0044-03-15'"], ['+012345-06-07', "date'12345-06-07'"]),
  timestampNtz: required(t.timestampNtz, 'TIMESTAMP_NTZ',
    // The server's clocks skip the first of these.
    ['2024-03-10T02:30:00', "timestamp_ntz'2024-03-10 02:30:00'"], ['0001-01-01T00:00:00.25', "timestamp_ntz'0001-01-01 00:00:00.25'"],
    ['9999-12-31T23:59:59.999999', "timestamp_ntz'9999-12-31 23:59:59.999999'"]),
  dayTimeInterval: required(t.dayTimeInterval, 'INTERVAL DAY TO SECOND',
    [93_784_000_005n, "interval '1 02:03:04.000005' day to second"], [-1n, "interval '-0.000001' second"],
    [-(2n ** 63n), "interval '-106751991 04:00:54.775808' day to second"]),
  yearMonthInterval: required(t.yearMonthInterval, 'INTERVAL YEAR TO MONTH',
    [14, "interval '1-2' year to month"], [-1, "interval '-1' month"], [-(2 ** 31), "interval '-178956970-8' year to month"]),

  nullable: entry(t.nullable(t.int), 'INT', [null, 'null'], [1, '1']),
  optional: entry(t.optional(t.string), 'STRING', ['a', "'a'"], [undefined, 'null']),
  nullish: entry(t.nullish(t.date), 'DATE', [null, 'null'], ['1970-01-01', "date'1970-01-01'"]),
  void: entry(t.void, 'VOID', [null, 'null']),
  array: required(t.array(t.array(t.nullable(t.int))), 'ARRAY<ARRAY<INT>>',
    [[], 'array()'], [[[], [1, null], [null]], 'array(array(), array(1, null), array(null))']),
  set: required(t.set(t.string), 'ARRAY<STRING>', [new Set(['b', 'a']), "array('b', 'a')"], [new Set(), 'array()']),
  floats: required(t.typedArray(Float32Array), 'ARRAY<FLOAT>', [Float32Array.of(1.5, -2), 'array(1.5F, -2F)']),
  longs: required(t.typedArray(BigInt64Array), 'ARRAY<BIGINT>', [BigInt64Array.of(-1n), 'array(-1L)']),
  collection: required(t.collection(t.int, (items) => new Queue(items)), 'ARRAY<INT>', [new Queue([2, 1]), 'array(2, 1)']),
  map: required(t.map(t.long, t.nullable(t.string)), 'MAP<BIGINT, STRING>',
    [new Map([[2n, 'b'], [1n, null]]), "map(2L, 'b', 1L, null)"], [new Map(), 'map()']),
  structKeys: required(t.map(t.tuple(t.int), t.int), 'MAP<STRUCT<_1: INT NOT NULL>, INT>', [new Map([[[1], 2]]), 'map(struct(1), 2)']),
  record: required(t.record(t.double), 'MAP<STRING, DOUBLE>', [{ b: 1, '': 2 }, "map('b', 1D, '', 2D)"], [{}, 'map()']),
  struct: entry(t.nullable(t.struct({ 'a.b': t.int, 名前: t.array(t.string) })),
    'STRUCT<`a.b`: INT NOT NULL, `名前`: ARRAY<STRING> NOT NULL>', [{ 'a.b': 1, 名前: ['x'] }, "(1, array('x'))"], [null, 'null']),
  tuple: required(t.tuple(t.int, t.nullable(t.string)), 'STRUCT<_1: INT NOT NULL, _2: STRING>', [[1, null], '(1, null)']),
  class: required(() => Address, "STRUCT<`post code`: STRING NOT NULL COMMENT 'Where it\\'s sent', floor: INT>",
    [make(Address, { postCode: 'N1', floor: null }), "('N1', null)"]),

  stringEnum: required(t.enum(Size), 'STRING', [Size.Small, "'S'"], [Size.Large, "'L'"]),
  numericEnum: required(t.enum(Level), 'STRING', [Level.Low, "'Low'"], [Level.High, "'High'"]),
  literals: required(t.enum(['on', 'off']), 'STRING', ['off', "'off'"]),
  singletons: required(t.enum({ Origin: { x: 0 }, Unit: 1n }), 'STRING', [1n, "'Unit'"]),
  union: required(t.union('kind', { Key: t.struct({ code: t.int }), Click: t.struct({ at: t.double }) }),
    'STRUCT<kind: STRING NOT NULL, at: DOUBLE, code: INT>',
    [{ kind: 'Key', code: 13 }, "('Key', null, 13)"], [{ kind: 'Click', at: 0.5 }, "('Click', 0.5D, null)"]),
  family: required(() => Shape, 'STRUCT<_type: STRING NOT NULL, edge: BIGINT, id: INT NOT NULL, radius: DOUBLE>',
    [make(Circle, { id: 1, radius: 2 }), "('Circle', null, 1, 2D)"], [make(Square, { id: 2, edge: 3n }), "('Box', 3L, 2, null)"]),
  bareFamily: required(() => Light, 'STRING', [new Red(), "'Red'"], [new Green(), "'Green'"]),
  either: required(t.either(t.string, t.int), 'STRUCT<_type: STRING NOT NULL, left: STRING, right: INT>',
    [Either.left('no'), "('Left', 'no', null)"], [Either.right(1), "('Right', null, 1)"]),
  try: required(t.try(t.int), 'STRUCT<_type: STRING NOT NULL, exception: STRING, value: INT>',
    [Try.success(1), "('Success', null, 1)"], [Try.failure(new Error('boom')), "('Failure', 'boom', null)"]),
  lightError: required(t.lightError, 'STRING', [new Error('boom'), "'boom'"]),
  kryo: required(t.kryo(), 'BINARY', [[1, 'a'], "X'019201A161'"]),
  kryoField: required(() => Settings, 'STRUCT<extras: BINARY NOT NULL>', [make(Settings, { extras: true }), "struct(X'01C3')"]),
  injection: required(Injection.of(t.string, String, (text) => new RegExp(text.slice(1, -1))), 'STRING', [/a+/, "'/a+/'"]),
  udt: required(() => Position, 'ARRAY<DOUBLE>', [new Position(1, -2), 'array(1D, -2D)']),

  instant: required(temporal.instant, 'TIMESTAMP',
    [Instant.from('1969-12-31T23:59:59.000001Z'), "timestamp'1969-12-31 23:59:59.000001Z'"]),
  plainDate: required(temporal.plainDate, 'DATE', [PlainDate.from('1582-10-05'), "date'1582-10-05'"]),
  plainDateTime: required(temporal.plainDateTime, 'TIMESTAMP_NTZ',
    [PlainDateTime.from('2024-11-03T01:30:00.000001'), "timestamp_ntz'2024-11-03 01:30:00.000001'"]),
  duration: required(temporal.duration, 'INTERVAL DAY TO SECOND',
    [Duration.from('-PT26H3M4.5S'), "interval '-1 02:03:04.5' day to second"]),
  period: required(temporal.period, 'INTERVAL YEAR TO MONTH', [Duration.from('P2Y11M'), "interval '2-11' year to month"]),
  offsetDateTime: required(temporal.offsetDateTime, 'STRUCT<time: TIMESTAMP_NTZ NOT NULL, offset: INT NOT NULL>',
    [ZonedDateTime.from('2024-01-01T00:00[+05:45]'), "(timestamp_ntz'2024-01-01 00:00:00', 20700)"]),
  zonedDateTime: required(temporal.zonedDateTime,
    'STRUCT<time: TIMESTAMP_NTZ NOT NULL, offset: INT NOT NULL, zoneId: STRING NOT NULL>',
    [ZonedDateTime.from('2024-10-27T02:30+01:00[Europe/Paris]'), "(timestamp_ntz'2024-10-27 02:30:00', 3600, 'Europe/Paris')"]),
};
