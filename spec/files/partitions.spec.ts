import { expect } from 'chai';
import fc from 'fast-check';
import { Encodable, Field, Row, Schema, t } from 'rowcast';
import { memory, readArrow, readParquet, readSchema, writeArrow, writeParquet } from 'rowcast/files';
import { canonicalRows } from '../arrow/support';
import { failure, make } from '../support/checks';
import { randomTables } from './tables';

describe('A partitioned write', () => {
  const files = new Map<string, Uint8Array>();
  const storage = memory(files);
  const folders = () =>
    [...files.keys()].filter((key) => key !== 't/_SUCCESS').map((key) => key.replace(/^t\/|\/[^/]*$/g, ''));
  const write = (type, values, options = {}) =>
    writeParquet('t', type, values, { storage, mode: 'overwrite', partitionBy: ['key'], ...options });
  const read = async (type) =>
    ((await readParquet('t', type, { storage }).toArray()) as { id: number }[]).sort((a, b) => a.id - b.id);
  const Keyed = t.struct({ id: t.int, key: t.nullable(t.string) });
  beforeEach(() => files.clear());

  it('keeps random nested tables, in both formats', async () => {
    for (const { schema: inner, rows } of randomTables(25)) {
      const key = { name: 'key', type: { kind: 'int' }, nullable: true } as const;
      const schema = new Schema([key, ...inner.fields]);
      const keyed = rows.map((row, index) => new Row(schema, [index % 3, ...row.values]));
      const sorted = keyed.toSorted((a, b) => Number(a.get(0)) - Number(b.get(0)));
      for (const [write, read] of [
        [writeParquet, readParquet],
        [writeArrow, readArrow],
      ] as const) {
        files.clear();
        await write('t', schema, keyed, { storage, partitionBy: ['key'], batchSize: 7 });
        expect(canonicalRows(await read('t', schema, { storage }).toArray())).to.eql(canonicalRows(sorted));
      }
    }
  });

  it('gives back every value of every type that names a folder', async () => {
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom(...'%/=. _2F'), fc.string({ unit: 'binary', maxLength: 1 })),
    });
    const micros = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
    for (const [type, values] of [
      [t.string, text.filter((value) => value !== '')],
      [t.boolean, fc.boolean()],
      [t.byte, fc.integer({ min: -128, max: 127 })],
      [t.long, micros],
      [t.float, fc.float()],
      [t.double, fc.oneof(fc.double(), fc.constantFrom(0, -0, NaN, -Infinity))],
      [t.decimal(20, 12), fc.constantFrom('0.000000000001', '-99999999.500000000000')],
      [t.date, fc.constantFrom('0001-01-01', '-000044-03-15', '+012345-01-01')],
      [t.timestamp, fc.date({ noInvalidDate: true })],
      [t.timestampNtz, fc.constantFrom('2024-02-29T13:00:00.000001', '+012345-01-01T00:00:00')],
      [t.dayTimeInterval, micros],
      [t.yearMonthInterval, fc.integer()],
    ] as [never, fc.Arbitrary<unknown>][]) {
      const Pair = t.struct({ id: t.int, key: t.nullable(type) });
      const pairs = [null, ...fc.sample(values, { seed: 3, numRuns: 30 })].map((key, id) => ({ id, key }));
      await write(Pair, pairs);
      expect(await read(Pair)).to.eql(pairs);
    }
  });

  it('takes properties, and names folders by their columns', async () => {
    @Encodable()
    class Sale {
      @Field(t.int) id!: number;
      @Field(t.timestamp, { name: '_sold at' }) soldAt!: Date;
      @Field(t.enum({ Paid: 'paid' })) status!: string;
    }
    const sales = [make(Sale, { id: 1, soldAt: new Date('2026-01-02T03:04:05Z'), status: 'paid' })];
    await write(Sale, sales, { partitionBy: ['status', 'soldAt'] });
    expect(folders()).to.eql(['status=paid/%5Fsold at=2026-01-02 03%3A04%3A05Z']);
    expect(await read(Sale)).to.eql(sales);
    expect((await readSchema('t', { storage })).fields.map(({ type }) => type.kind)).to.eql([
      'int',
      'string',
      'timestamp',
    ]);
  });

  it('refuses a value that would not read back, at its row', async () => {
    for (const key of ['', '__HIVE_DEFAULT_PARTITION__', 'x'.repeat(252), 'é'.repeat(126), '/'.repeat(84)]) {
      const error = await failure(
        write(
          Keyed,
          [
            { id: 0, key: 'a' },
            { id: 1, key },
          ],
          { batchSize: 1 },
        ),
        'INVALID_VALUE',
      );
      expect(error).to.include({ row: 1, path: 'key', file: 't' });
      expect(files.size).to.equal(0);
    }
  });

  it('hands such a row to onInvalid, with its index in the source', async () => {
    const values = [0.5, 1, 2, 3.5, 4.5, 5, 6].map((id) => ({ id, key: id === 2 || id === 5 ? '' : 'a' }));
    const refused = new Map();
    const onInvalid = ({ row }, value) => void refused.set(row, value);
    expect(await write(Keyed, values, { batchSize: 2, onInvalid })).to.include({ rows: 2 });
    expect(refused).to.eql(new Map([0, 2, 3, 4, 5].map((row) => [row, values[row]])));
    expect(await read(Keyed)).to.eql([values[1], values[6]]);
  });

  it('starts a new part at partBytes, and appends after the parts that are there', async () => {
    const values = Array.from({ length: 120 }, (_, id) => ({ id, key: 'a' }));
    const options = { batchSize: 5, partBytes: 1, mode: 'append' };
    await write(Keyed, values.slice(0, 60), options);
    await write(Keyed, values.slice(60), options);
    expect(folders()).to.have.length(24);
    expect(await readParquet('t', Keyed, { storage }).toArray()).to.eql(values);
  });

  it('keeps the schema of no rows where a part can hold it, and writes its marker last', async () => {
    await write(Keyed, [], { partitionBy: undefined });
    expect((await readSchema('t', { storage })).fields).to.have.length(2);
    expect([...files.keys()].at(-1)).to.equal('t/_SUCCESS');
    await write(Keyed, []);
    expect([[...files.keys()], await read(Keyed)]).to.eql([['t/_SUCCESS'], []]);
  });

  it('refuses what cannot be a partition, before it touches anything', async () => {
    const Odd = t.struct({ id: t.int, tags: t.array(t.string), bytes: t.binary });
    for (const partitionBy of [['tags'], ['bytes'], ['id', 'id'], 'id', [1]]) {
      await failure(write(Odd, [], { partitionBy }), 'INVALID_ARGUMENT');
    }
    await failure(write(Keyed, [], { partitionBy: ['id', 'key'] }), 'INVALID_ARGUMENT');
    await failure(write(t.tuple(t.int, t.int), [], { partitionBy: ['_1'] }), 'INVALID_ARGUMENT');
    await failure(write(Keyed, [], { mode: 'replace' }), 'INVALID_ARGUMENT');
    await failure(writeParquet('t', Keyed, [], { storage, partBytes: 9 }), 'INVALID_ARGUMENT');
    expect((await failure(write(Keyed, [], { partitionBy: ['kee'] }), 'UNRESOLVED_COLUMN')).message).to.include(
      '"key"',
    );
    expect(files.size).to.equal(0);
  });

  it('appends new and wider columns, and refuses one of another type', async () => {
    await write(Keyed, [{ id: 1, key: 'a' }]);
    await write(t.struct({ id: t.long, key: t.string, note: t.string }), [], { mode: 'append' });
    const error = await failure(
      write(t.struct({ id: t.date, key: t.string }), [], { mode: 'append' }),
      'CANNOT_MERGE_SCHEMAS',
    );
    expect(error.message).to.match(/at id: .* date here, but int in t\/key=a\/part-.*\. Declare/);
  });

  it('gives a partition its value, not a default, when the path leads into it', async () => {
    await write(Keyed, [{ id: 1, key: 'pro' }]);
    for (const path of ['t/key=pro', 't/key=pro/*.parquet', [...files.keys()][0]]) {
      expect(await readParquet(path, Keyed, { storage, missing: 'null' }).toArray()).to.eql([{ id: 1, key: 'pro' }]);
    }
  });

  it('says which parts stay when a failed write cannot remove them', async () => {
    const stuck = { ...storage, remove: () => Promise.reject(new Error('busy')) };
    const values = [1, 0.5].map((id) => ({ id, key: 'a' }));
    const error = await failure(
      write(Keyed, values, { storage: stuck, partitionBy: [], batchSize: 1, partBytes: 1 }),
      'IO_ERROR',
    );
    expect(error.message).to.include(/[\da-f]{32}/.exec([...files.keys()][0])![0]);
    expect(error.cause).to.include({ code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
  });

  it('does not mix formats', async () => {
    await writeArrow('t', Keyed, [], { storage, mode: 'error' });
    await failure(write(Keyed, []), 'UNSUPPORTED_FORMAT');
  });
});
