import { deepStrictEqual } from 'node:assert';
import { tableFromIPC, tableToIPC, type Data } from 'apache-arrow';
import { expect } from 'chai';
import fc from 'fast-check';
import { Encodable, Field, Row, RowcastError, Schema, encoderFor, t } from 'rowcast';
import { expectError, expectRefusal, expectRoundTrip } from '../support/checks';

const lowerCase = t.string.xmap(
  (text: string) => text.toLowerCase(),
  (stored) => stored,
);
const viaStruct = t.struct({ x: t.float }).xmap(
  (x: number) => ({ x }),
  ({ x }) => x,
);

/** Runs a write, and tells whether it was refused. */
function attempt<T>(write: () => T): T | undefined {
  try {
    return write();
  } catch (error) {
    if (error instanceof RowcastError) return undefined;
    throw error;
  }
}

describe('whatever is written reads back', () => {
  it('for sets and maps whose elements may become equal', () => {
    const alike = fc.constantFrom<[unknown, unknown[]]>(
      [t.float, [0.1, Math.fround(0.1), 0, -1e-60, 1]],
      [viaStruct, [0.1, Math.fround(0.1), 1]],
      [t.decimal(5, 2), ['1', '1.0', '1.00', '2']],
      [t.timestampNtz, ['2024-01-01T00:00:00', '2024-01-01T00:00:00.0', '2024-01-01T00:00:01']],
      [t.nullish(t.int), [null, undefined, 1]],
      [lowerCase, ['a', 'A', 'b']],
      [t.timestamp, [new Date(0), new Date(0)]],
    );
    const cases = alike.chain(([type, pool]) => fc.tuple(fc.constant(type), fc.subarray(pool), fc.boolean()));
    const seen = { written: 0, refused: 0 };
    const property = fc.property(cases, ([type, items, asMap]) => {
      const value = asMap ? new Map(items.map((item) => [item, 1])) : new Set(items);
      const encoder = attempt(() => encoderFor(asMap ? t.map(type, t.int) : t.set(type)));
      if (encoder === undefined) return;
      const ways = [
        [() => encoder.toIPC([value]), (bytes) => encoder.fromIPC(bytes)[0]],
        [() => encoder.toRow(value), encoder.fromRow],
        [() => encoder.toPlain(value), encoder.fromPlain],
      ] as const;
      for (const [write, read] of ways) {
        const stored = attempt(write);
        expect(stored === undefined).to.equal(encoder.validate(value).length > 0);
        seen[stored === undefined ? 'refused' : 'written']++;
        if (stored !== undefined) expect(read(stored).size).to.equal(items.length);
      }
    });
    fc.assert(property, { seed: 10, numRuns: 300 });
    expect(Math.min(seen.written, seen.refused)).to.be.above(100);
  });

  it('for types about as deep as the limit', () => {
    const udt = (sqlType) => t.udt({ sqlType, serialize: (x) => x, deserialize: (x) => x, jvmClass: 'a.B' });
    const level = fc.constantFrom(
      ([type, value]) => [t.array(type), [value]],
      ([type, value]) => [t.nullable(t.struct({ a: type })), { a: value }],
      ([type, value]) => [t.struct({ a: type }), { a: value }],
      ([type, value]) => [t.record(type), { a: value }],
      ([type, value]) => [t.tuple(type), [value]],
      ([type, value]) => [udt(t.array(type)), [value]],
    );
    const seen = { written: 0, refused: 0 };
    const nesting = fc.tuple(level, fc.integer({ min: 97, max: 101 }), level);
    const property = fc.property(nesting, ([inner, depth, outer]) => {
      const [type, value] = outer(Array.from({ length: depth - 1 }).reduce(inner, [t.int, 1]));
      const encoder = attempt(() => encoderFor(type));
      seen[encoder ? 'written' : 'refused']++;
      if (encoder === undefined) return;
      expectRoundTrip(encoder, [value]);
      expect(Schema.fromJSON(JSON.stringify(encoder.schema)).fields).to.have.length(1);
      expect(Schema.fromDDL(encoder.schema.toDDL()).fields).to.have.length(1);
    });
    fc.assert(property, { seed: 10, numRuns: 40 });
    expect(Math.min(seen.written, seen.refused)).to.be.above(5);
  });

  it('for more voids than one batch may claim', () => {
    const encoder = encoderFor(t.array(t.void));
    const most = new Array(2 ** 24).fill(null);
    const rejected: unknown[] = [];
    const bytes = encoder.toIPC([[null], most, new Array(2 ** 24 + 1), [null, null]], {
      onInvalid: ({ code, row }) => rejected.push([code, row]),
    });
    expect(rejected).to.deep.equal([['LIMIT_EXCEEDED', 2]]);
    expect(encoder.fromIPC(bytes).map(({ length }) => length)).to.deep.equal([1, 2 ** 24, 2]);
  });

  it('names the element of a Set that repeats another', () => {
    expectRefusal(t.set(t.decimal(5, 2)), new Set(['1']), new Set(['1', '1.0']), {
      code: 'INVALID_VALUE',
      path: '[1]',
    });
  });
});

describe('a default', () => {
  it('is checked like any value', () => {
    @Encodable()
    class Retry {
      @Field(t.array(t.int), { default: () => [1.5] }) waits: number[];
    }
    const expected = { code: 'NUMERIC_VALUE_OUT_OF_RANGE', path: 'waits[0]', says: /default does not fit/ };
    const [retries, old] = [encoderFor(Retry), encoderFor(t.struct({ id: t.int }))];
    expectError(() => retries.fromIPC(old.toIPC([{ id: 1 }])), { ...expected, row: 0 });
    expectError(() => retries.fromRow(old.toRow({ id: 1 })), expected);
    expectError(() => retries.fromPlain({}), expected);
  });
});

describe('a table', () => {
  const type = t.struct({
    text: t.string,
    lists: t.array(t.array(t.string)),
    all: t.array(t.tuple(t.int, t.long, t.boolean, t.decimal(5))),
  });
  const empty = { text: '', lists: [], all: [] };

  it('owns all its buffers, so that they can be transferred', () => {
    const buffersOf = (data: Data): ArrayBufferLike[] => [
      ...[data.values, data.valueOffsets, data.nullBitmap].flatMap((view) => view?.buffer ?? []),
      ...data.children.flatMap(buffersOf),
    ];
    for (const rows of [[empty], [], [empty]]) {
      const transfer = [...new Set(encoderFor(type).toArrow(rows).data.flatMap(buffersOf))] as ArrayBuffer[];
      structuredClone(transfer, { transfer });
      expectRoundTrip(type, [empty, { text: 'a', lists: [['b']], all: [[1, 2n, true, '3']] }, empty]);
      expectRoundTrip(type, [empty]);
    }
  });

  it('works with no rows', () => {
    const table = encoderFor(type).toArrow([]);
    expect([table.slice().numRows, table.getChild('text')!.slice().length, table.toArray()]).to.deep.equal([0, 0, []]);
    deepStrictEqual(encoderFor(type).fromArrow(tableFromIPC(tableToIPC(table))), []);
  });
});

describe('an error', () => {
  it('lists every missing column, with hints for the first few', () => {
    const schemaOf = (prefix: string) =>
      Schema.fromDDL(Array.from({ length: 1000 }, (_, n) => `${prefix}${n} INT`).join());
    const row = new Row(schemaOf('found_'), new Array(1000).fill(1));
    const { problems, message } = expectError(() => encoderFor(schemaOf('wanted_')).fromRow(row), {
      code: 'UNRESOLVED_COLUMN',
    });
    expect(problems).to.have.length(1000);
    expect(problems.filter(({ reason }) => reason.includes('nearest'))).to.have.length(10);
    expect(message).to.include('and 900 more');
  });

  it('offers t.nullish for null and for undefined', () => {
    const expected = { code: 'NOT_NULL_ASSERT_VIOLATION', says: /t\.nullish/ };
    expectRefusal(t.optional(t.int), 1, null, expected);
    expectRefusal(t.nullable(t.int), 1, undefined, expected);
    expectError(() => encoderFor(t.int).fromIPC(encoderFor(t.nullable(t.int)).toIPC([null])), expected);
  });

  it('refuses an argument that a type would ignore', () => {
    const calls = [
      [t.struct, {}],
      [t.array, t.int],
      [t.nullable, t.int],
      [t.map, t.int, t.int],
      [t.decimal, 5, 2],
      [t.kryo],
    ];
    for (const [make, ...given] of calls)
      expectError(() => make(...given, { nullable: true }), { code: 'INVALID_ARGUMENT' });
    expectRoundTrip(t.tuple(...[t.int].map(t.array)), [[[1]]]);
  });
});
