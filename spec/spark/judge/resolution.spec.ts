import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, Schema, t, type DataType, type ResolveOptions, type StructType } from 'rowcast';
import { SEED } from '../../schema/support';
import { catalyst } from './catalyst';
import { MLVector } from './vector';

const SIMPLE = 'boolean byte short int long float double string binary date timestamp timestampNtz'
  .split(' ')
  .concat('dayTimeInterval', 'yearMonthInterval')
  .map((kind) => ({ kind }) as DataType);

/** Each side of the widths at which an integer type fits a decimal, or a decimal an integer type. */
const DECIMALS = [1, 2, 3, 4, 5, 6, 9, 10, 11, 18, 19, 20, 21, 37, 38].flatMap((precision) =>
  [...new Set([0, 1, precision])].map((scale): DataType => ({ kind: 'decimal', precision, scale })),
);

/** Spark has several names for each of these three conditions. We have one. */
const OUR_CODES = {
  'UNRESOLVED_COLUMN.WITH_SUGGESTION': 'UNRESOLVED_COLUMN',
  FIELD_NOT_FOUND: 'UNRESOLVED_COLUMN',
  AMBIGUOUS_REFERENCE_TO_FIELDS: 'AMBIGUOUS_REFERENCE',
  'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE': 'CANNOT_UP_CAST_DATATYPE',
  INVALID_EXTRACT_BASE_FIELD_TYPE: 'CANNOT_UP_CAST_DATATYPE',
  'UNSUPPORTED_DESERIALIZER.DATA_TYPE_MISMATCH': 'CANNOT_UP_CAST_DATATYPE',
};

const struct = (...fields: [string, DataType][]): StructType => ({
  kind: 'struct',
  fields: fields.map(([name, type]) => ({ name, type, nullable: true })),
});
const column = (type: DataType, name = 'a') => new Schema(struct([name, type]));
const ints = (...names: string[]) => struct(...names.map((name): [string, DataType] => [name, { kind: 'int' }]));
const ddl = (type: string) => Schema.fromDDL(`a ${type}`);

describe('Spark judges resolution', () => {
  const ask = catalyst();

  /** Our codes, and the condition with which `as[T]` fails for a case class of the wanted shape. */
  function verdicts(
    wanted: Schema,
    source: Schema,
    { isValue, ...options }: ResolveOptions & { isValue?: boolean } = {},
  ) {
    const answer = ask<string | null>({ ask: 'resolve', wanted, source, isValue, ...options });
    return () => ({
      title: `${wanted.toDDL()} from ${source.toDDL()} ${JSON.stringify(options)}`,
      ours: wanted.canRead(source, options).map(({ code }) => code),
      theirs: answer() && (OUR_CODES[answer()!] ?? answer()),
    });
  }

  function agrees(title: string, cases: ReturnType<typeof verdicts>[]) {
    it(title, () => {
      const all = cases.map((verdict) => verdict());
      // Spark stops at its first problem, and we list all.
      expect(all.filter(({ ours, theirs }) => (theirs ? !ours.includes(theirs) : ours.length > 0))).to.deep.equal([]);
      expect(new Set(all.map(({ theirs }) => theirs === null)), 'both outcomes occur').to.have.length(2);
    });
  }

  const leaves: DataType[] = [...SIMPLE, { kind: 'time' }, { kind: 'variant' }, ...DECIMALS];
  const upCasts = ask<number[][]>({
    ask: 'upCasts',
    dataTypes: leaves.map((it) => column(it).toJSON().fields[0].type),
  });

  it(`the up-cast of each of ${leaves.length ** 2} pairs of types is that of Cast.canUpCast`, () => {
    const schemas = leaves.map((type) => column(type));
    schemas.forEach((source, from) => {
      const ours = schemas.filter((wanted) => wanted.canRead(source).length === 0).map((wanted) => wanted.toDDL());
      expect(ours, source.toDDL()).to.deep.equal(upCasts()[from].map((to) => schemas[to].toDDL()));
    });
  });

  const sources = [...SIMPLE, ...DECIMALS.slice(2, 6), { kind: 'void' } as const];
  agrees(
    'as[T] makes the same up-casts',
    SIMPLE.flatMap((wanted) => sources.map((source) => verdicts(column(wanted), column(source)))),
  );

  const shapes = ['int', 'long', 'string', 'array<int>', 'array<long>', 'array<array<int>>', 'struct<b: int>'];
  agrees(
    'between leaves, arrays and structs',
    [...shapes, 'struct<b: long>'].flatMap((wanted) => shapes.map((source) => verdicts(ddl(wanted), ddl(source)))),
  );

  agrees('of maps', [
    ...shapes.map((source) => verdicts(ddl('map<int, int>'), ddl(source))),
    ...['b: int', 'B: byte, c: int', 'b: long', 'c: int'].flatMap((fields) => [
      verdicts(ddl('map<int, struct<b: int>>'), ddl(`map<int, struct<${fields}>>`)),
      verdicts(ddl('map<struct<b: int>, int>'), ddl(`map<struct<${fields}>, int>`)),
    ]),
  ]);

  const required = encoderFor(t.struct({ a: t.array(t.struct({ b: t.int })) })).schema;
  agrees('leaving nulls to be found at the row', [
    verdicts(required, ddl('array<struct<b: int>>')),
    verdicts(required, ddl('array<struct<b: long>>')),
  ]);

  const spellings = [
    ...['a A', 'a.b A.B', 'a`b A`B', 'é É e\u0301', 'ß ẞ SS', 'i I ı İ i\u0307'],
    ...['σ ς Σ', 'ΑΣ ας ασ', 'k \u212a', 's ſ', 'µ μ', 'ǆ ǅ Ǆ', 'ᾳ ᾼ', '𐐀 𐐨'],
  ].map((group) => group.split(' '));
  const pairs = spellings.flatMap((group) => group.flatMap((a) => group.map((b) => [ints(a), ints(b)])));
  agrees(
    'of names that differ in case, as columns and as nested fields',
    pairs.flatMap(([wanted, source]) => [
      verdicts(new Schema(wanted), new Schema(source)),
      verdicts(column(wanted), column(source)),
    ]),
  );

  const part = (depth: number, names: string[]): fc.Arbitrary<StructType> => {
    const leaf = fc.constantFrom<DataType>({ kind: 'int' }, { kind: 'int' }, { kind: 'long' });
    const list = (element: DataType): DataType => ({ kind: 'array', element, containsNull: true });
    const typeOf = (name: string) => (depth > 0 && /s/i.test(name) ? part(depth - 1, names).map(list) : leaf);
    const fields = (chosen: string[]) => fc.tuple(...chosen.map((name) => fc.tuple(fc.constant(name), typeOf(name))));
    return fc
      .shuffledSubarray(names, { minLength: 1 })
      .chain(fields)
      .map((all) => struct(...all));
  };
  const randomCase = fc.tuple(part(2, ['a', 'S']), part(2, ['a', 'A', 'b', 's', 'S']), fc.boolean());
  agrees(
    'of random schemas with missing, extra, ambiguous and reordered fields',
    fc
      .sample(randomCase, { seed: SEED, numRuns: 150 })
      .map(([wanted, source, caseSensitive]) => verdicts(new Schema(wanted), new Schema(source), { caseSensitive })),
  );

  const pair = t.tuple(t.int, t.int);
  agrees(
    'by position, for tuples and for a root that is no struct',
    [ints('x'), ints('x', 'x'), ints('_2', '_1'), ints('x', 'y', 'z')].flatMap((source) => [
      verdicts(encoderFor(pair).schema, new Schema(source)),
      verdicts(encoderFor(t.struct({ a: pair })).schema, column(source)),
      verdicts(encoderFor(t.long).schema, new Schema(source), { isValue: true }),
    ]),
  );

  describe('where we differ', () => {
    function differs(title: string, refuser: 'we' | 'Spark', cases: [wanted: Schema, source: Schema][]) {
      const asked = cases.map(([wanted, source]) => verdicts(wanted, source));
      it(title, () => {
        for (const { title, ours, theirs } of asked.map((verdict) => verdict())) {
          expect({ we: ours.length > 0, Spark: theirs !== null }, title).to.deep.equal({
            we: false,
            Spark: false,
            [refuser]: true,
          });
        }
      });
    }

    differs('a decimal field takes only what its own precision and scale hold', 'we', [
      [ddl('decimal(5,2)'), ddl('decimal(38,10)')],
      [ddl('decimal(5,2)'), ddl('int')],
    ]);

    differs("the up-cast rule holds for a map's keys and values too", 'we', [
      [ddl('map<int, int>'), ddl('map<long, int>')],
      [ddl('map<int, int>'), ddl('map<int, string>')],
    ]);

    differs('a struct is read only from a struct', 'we', [
      [ddl('struct<b: int>'), ddl('map<string, int>')],
      [ddl('struct<b: array<int>>'), ddl('array<struct<b: int>>')],
    ]);

    differs(
      'a void column reads as any type',
      'Spark',
      ['array<int>', 'map<int, int>', 'struct<b: int>'].map((wanted) => [ddl(wanted), ddl('void')]),
    );

    const vector = encoderFor(t.struct({ a: () => MLVector })).schema;
    differs('a UDT is matched by its stored type', 'Spark', [[vector, Schema.fromDDL(vector.toDDL())]]);
  });
});
