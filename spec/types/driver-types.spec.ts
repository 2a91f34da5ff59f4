import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, t, Variant } from 'rowcast';
import { readParquet, toParquet } from 'rowcast/files';
import { SEED } from '../schema/support';
import { expectError, expectRefusal, expectRoundTrip } from '../support/checks';

/** Reads values of one type as another, from Arrow and from a row alike. */
function readAs(wanted, stored, value, options?) {
  const [reader, writer] = [encoderFor(t.struct({ x: wanted })), encoderFor(t.struct({ x: stored }))];
  const [{ x }] = reader.fromIPC(writer.toIPC([{ x: value }]), options);
  deepStrictEqual(reader.fromRow(writer.toRow({ x: value }), options).x, x);
  return x;
}

const JSON_VALUES = [{ a: [1, 0.1, 1e21, null], 'é\n': {} }, 'text', '', 0, false, [], { $variant: ['a', 'b'] }];
const VARIANTS = [...JSON_VALUES, null, -0, 2n ** 60n, { at: new Date(5) }, NaN].map((value) => Variant.of(value));

describe('the types for JSON, times and drivers', () => {
  const SAMPLES = {
    'json STRING': [t.json(), JSON_VALUES],
    'json VARIANT': [t.json({ as: 'variant' }), JSON_VALUES],
    'variant VARIANT': [t.variant, VARIANTS],
    'time TIME(6)': [t.time, ['00:00:00', '09:30:00', '10:20:30.25', '23:59:59.999999']],
    'epochMillis BIGINT': [t.epochMillis, [new Date(-1), new Date(8.64e15), new Date(1714979098000)]],
    'nanos BIGINT': [t.nanos, [-(2n ** 63n), 1n]],
    'longAsString BIGINT': [t.longAsString, ['0', '-9223372036854775808', '9007199254740993']],
    'buffer BINARY': [t.buffer, [Buffer.alloc(0), Buffer.from('bytes')]],
  } as const;

  for (const [label, [type, values]] of Object.entries(SAMPLES)) {
    it(`${label} survives rows, Arrow, plain objects and Parquet, at any depth`, async () => {
      expect(encoderFor(type).schema.toDDL()).to.equal(`value ${label.split(' ')[1]} NOT NULL`);
      expectRoundTrip(type, [...values]);
      const nested = t.struct({
        one: t.nullable(t.struct({ it: type })),
        many: t.array(t.nullable(type)),
        named: t.record(type),
      });
      const rows = values.flatMap((it) => [
        { one: { it }, many: [it, null, it], named: { it } },
        { one: null, many: [], named: {} },
      ]);
      expectRoundTrip(nested, rows);
      deepStrictEqual(await readParquet(await toParquet(nested, rows, { batchSize: 3 }), nested).toArray(), rows);
    });
  }

  it('refuses values that would not come back', () => {
    for (const bad of ['24:00:00', '9:30', '09:30:00Z', '09:30:00.0000001'])
      expectRefusal(t.time, '09:30', bad, { code: 'INVALID_VALUE' });
    for (const bad of ['007', '-0', '1.0', '', ' 1'])
      expectRefusal(t.longAsString, '1', bad, { code: 'INVALID_VALUE' });
    expectRefusal(t.longAsString, '1', '9223372036854775808', { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
    expectRefusal(t.epochMillis, new Date(), new Date(NaN), { code: 'INVALID_VALUE' });
    expectRefusal(t.variant, Variant.of(1), { a: 1 }, { code: 'TYPE_MISMATCH', says: /Variant\.of/ });
    expectRefusal(t.buffer, Buffer.alloc(0), 'text', { code: 'TYPE_MISMATCH' });
  });

  it('shows and spells them as users would', () => {
    const encoder = encoderFor(t.struct({ j: t.json(), v: t.variant, clock: t.time, at: t.epochMillis }));
    const value = { j: { a: 1 }, v: Variant.parse('{"b":[1.50]}'), clock: '09:30', at: new Date(1000) };
    const plain = { j: { a: 1 }, v: { b: [1.5] }, clock: '09:30:00', at: '1970-01-01T00:00:01.000Z' };
    expect(encoder.toPlain(value)).to.deep.equal(plain);
    expect(encoder.fromPlain({ ...plain, at: 1000 }).at).to.deep.equal(value.at);
    expect(encoder.show([value])).to.include('|{"a":1}|{"b":[1.5]}|09:30:00|1000|');
  });

  it('says so where there is no Buffer', () => {
    const descriptor = Object.getOwnPropertyDescriptor(globalThis, 'Buffer')!;
    Reflect.deleteProperty(globalThis, 'Buffer');
    try {
      expectError(() => encoderFor(t.array(t.buffer)), { code: 'INVALID_TYPE', says: /t\.binary/ });
    } finally {
      Object.defineProperty(globalThis, 'Buffer', descriptor);
    }
  });

  for (const as of ['string', 'variant'] as const) {
    describe(`t.json as a ${as}`, () => {
      const type = t.json({ as });

      it('reads what either form wrote', () => {
        fc.assert(
          fc.property(fc.jsonValue(), fc.constantFrom('string', 'variant'), (value, stored) => {
            deepStrictEqual(readAs(type, t.json({ as: stored }), value), structuredClone(value));
          }),
          { seed: SEED },
        );
      });

      it('gives back every double', () => {
        const doubles = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: SEED, numRuns: 3000 });
        const whole = doubles.map((_, i) => Math.round(Math.sin(i) * 2 ** (50 + (i % 40))));
        deepStrictEqual(readAs(type, type, [doubles, whole]), [doubles, whole]);
      });

      it('refuses to write what JSON would change', () => {
        for (const bad of [1n, new Date(), NaN, Infinity, new Map(), undefined, Uint8Array.of(1)]) {
          expectRefusal(type, 1, { a: [bad] }, { code: 'INVALID_VALUE', path: 'a[0]' });
        }
        expectRefusal(type, 1, undefined, { code: 'NOT_NULL_ASSERT_VIOLATION' });
      });

      it('refuses to read it', () => {
        for (const text of ['[9007199254740993]', '0.12345678901234567890123', '1e400', '1e-400']) {
          expectError(() => readAs(type, t.string, text), { code: 'NUMERIC_VALUE_OUT_OF_RANGE', says: /t\.variant/ });
        }
        expect(readAs(type, t.string, '["9007199254740993", 0.10000000000000001, 1.500000000000000000]')).to.deep.equal(
          ['9007199254740993', 0.1, 1.5],
        );
        expectError(() => readAs(type, t.variant, Variant.of(2n ** 60n + 1n)), { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
        expectError(() => readAs(type, t.variant, Variant.of([NaN])), { code: 'INVALID_VALUE' });
        expectError(() => readAs(type, t.string, 'plain words'), { code: 'INVALID_VALUE', says: /t\.string/ });
      });
    });
  }

  describe('reading a column of another type', () => {
    it('takes any time as nanoseconds, and a timestamp as milliseconds', () => {
      expect(readAs(t.nanos, t.timestampNtz, '9999-01-01T00:00:00.000001')).to.equal(253370764800000001000n);
      expect(readAs(t.nanos, t.time, '00:00:01')).to.equal(10n ** 9n);
      expect(readAs(t.nanos, t.dayTimeInterval, -1n)).to.equal(-1000n);
      expect(readAs(t.epochMillis, t.timestampMicros, -1n)).to.deep.equal(new Date(-1));
    });

    it('takes a bigint as seconds only within the years 1 to 9999', () => {
      expect(readAs(t.timestamp, t.long, 253402300799n)).to.deep.equal(new Date('9999-12-31T23:59:59Z'));
      expect(readAs(t.timestamp, t.long, -62135596800n)).to.deep.equal(new Date('0001-01-01T00:00:00Z'));
      for (const seconds of [253402300800n, -62135596801n, 1714979098000n]) {
        expectError(() => readAs(t.timestamp, t.long, seconds), {
          code: 'NUMERIC_VALUE_OUT_OF_RANGE',
          says: /t\.epochMillis/,
        });
      }
    });

    it('takes an integer as days if the cast is checked', () => {
      expect(readAs(t.date, t.short, 19782, { cast: 'checked' })).to.equal('2024-02-29');
      expect(readAs(t.date, t.long, -1n, { cast: 'checked' })).to.equal('1969-12-31');
      expectError(() => readAs(t.date, t.long, 2n ** 31n, { cast: 'checked' }), { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
      expectError(() => readAs(t.date, t.int, 1), { code: 'CANNOT_UP_CAST_DATATYPE', says: /checked/ });
    });

    it('takes a variant that a tool has saved as a bare struct', () => {
      const { metadata, value } = Variant.of({ a: [1] });
      const bare = t.struct({ metadata: t.binary, value: t.binary });
      expect(String(readAs(t.variant, bare, { metadata, value }))).to.equal('{"a":[1]}');
      expect(readAs(t.json(), bare, { metadata, value })).to.deep.equal({ a: [1] });
    });

    it('names the types that read a variant', () => {
      expectError(() => readAs(t.string, t.variant, Variant.of('a')), {
        code: 'CANNOT_UP_CAST_DATATYPE',
        says: /t\.json/,
      });
    });

    it('gives no column to two fields whose names differ in case', () => {
      const twins = t.struct({ a: t.int, A: t.int });
      expectError(() => readAs(twins, t.struct({ a: t.int }), { a: 1 }), {
        code: 'AMBIGUOUS_REFERENCE',
        says: /caseSensitive/,
      });
      expect(readAs(twins, t.struct({ A: t.int, a: t.int }), { a: 1, A: 2 }, { caseSensitive: true })).to.deep.equal({
        a: 1,
        A: 2,
      });
    });
  });
});
