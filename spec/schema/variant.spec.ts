import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import { RowcastError, Variant } from 'rowcast';
import { expectError } from '../support/checks';
import { SEED } from './support';

const NO_KEYS = Uint8Array.of(1, 0, 0);
const runs = { seed: SEED, numRuns: 200 };
const anyJson = fc.jsonValue({ stringUnit: 'binary' }).map((value) => structuredClone(value));

describe('Variant', () => {
  it('gives back any JSON value, from the value and from its text', () => {
    fc.assert(
      fc.property(anyJson, (value) => {
        const variant = Variant.of(value);
        deepStrictEqual(variant.toJS(), value);
        deepStrictEqual(JSON.parse(String(variant)), value);
        deepStrictEqual(Variant.fromBytes(variant.metadata, variant.value), variant);
        deepStrictEqual(JSON.parse(String(Variant.parse(JSON.stringify(value)))), JSON.parse(JSON.stringify(value)));
      }),
      runs,
    );
  });

  it('holds what JSON does not', () => {
    const value = {
      big: 2n ** 62n,
      huge: -(10n ** 37n),
      at: new Date(-1),
      bytes: Uint8Array.of(0, 255),
      nan: NaN,
      zero: -0,
    };
    deepStrictEqual(Variant.of({ ...value, absent: undefined, inner: Variant.of([1]) }).toJS(), {
      ...value,
      inner: [1],
    });
    expect(String(Variant.of([value.at, value.bytes, NaN, 1e21]))).to.equal(
      '["1969-12-31 23:59:59.999+00:00","AP8=","NaN",1.0E21]',
    );
  });

  it('keeps every digit of JSON text', () => {
    const variant = Variant.parse('[9007199254740993, 0.12345678901234567890123, 12.50, -0.0, 1e2]');
    expect(String(variant)).to.equal('[9007199254740993,0.12345678901234567890123,12.5,-0.0,100.0]');
    deepStrictEqual(variant.toJS(), [9007199254740993n, '0.12345678901234567890123', 12.5, -0, 100]);
    expectError(() => Variant.parse('1e999'), { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
    expectError(() => Variant.parse('{"a":1,"a":2}'), { code: 'INVALID_VALUE', says: /twice/ });
    expectError(() => Variant.parse('{a}'), { code: 'INVALID_VALUE' });
  });

  it('widens its counts and offsets as it grows', () => {
    for (const count of [255, 256, 70_000]) {
      const value = Object.fromEntries(Array.from({ length: count }, (_, i) => [`k${i}`, i]));
      deepStrictEqual(Variant.of([value, Object.keys(value)]).toJS(), [value, Object.keys(value)]);
    }
  });

  it('takes __proto__ as a key like any other', () => {
    const value = Variant.parse('{"__proto__":{"admin":true}}').toJS();
    expect(Object.keys(value as object)).to.deep.equal(['__proto__']);
    expect(Object.getPrototypeOf(value)).to.equal(Object.prototype);
  });

  it('names the place of what it cannot hold', () => {
    for (const bad of [new Map(), new Date(NaN), undefined, () => 1]) {
      expectError(() => Variant.of({ a: [bad] }), { code: 'INVALID_VALUE', path: 'a[0]' });
    }
    expectError(() => Variant.of(10n ** 38n), { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
    expectError(() => Variant.of({ '\ud800': 1 }), { code: 'INVALID_UTF8_STRING' });
    const cycle: unknown[] = [];
    cycle.push(cycle);
    expectError(() => Variant.of(cycle), { code: 'LIMIT_EXCEEDED', path: '' });
  });

  describe('from bytes', () => {
    const wrapped = (times: number, head: number[]) => Uint8Array.from([...new Array(times).fill(head).flat(), 0]);

    it('nests 1000 deep and no deeper', () => {
      const text = '['.repeat(1000) + 'null' + ']'.repeat(1000);
      expect(String(Variant.of(Variant.parse(text).toJS()))).to.equal(text);
      expectError(() => Variant.fromBytes(NO_KEYS, wrapped(100_000, [3, 1, 0, 0])), { code: 'LIMIT_EXCEEDED' });
    });

    it('refuses parts that overlap, by which 300 bytes would be 2⁶⁰ values', () => {
      expectError(() => Variant.fromBytes(NO_KEYS, wrapped(60, [3, 2, 0, 0, 0])), {
        code: 'MALFORMED_VARIANT',
        says: /overlap/,
      });
    });

    it('refuses a long key that is used so often that its text would be gigabytes', () => {
      const { metadata } = Variant.of({ ['k'.repeat(2 ** 20)]: null });
      const { value } = Variant.of(new Array(2000).fill({ k: null }));
      expectError(() => Variant.fromBytes(metadata, value), { code: 'LIMIT_EXCEEDED' });
    });

    it('reads or refuses any damage, and prints what it read', () => {
      const edits = fc.array(fc.tuple(fc.boolean(), fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
      const outcomes = new Set<string>();
      fc.assert(
        fc.property(fc.jsonValue({ maxDepth: 3 }), edits, fc.nat(3), (json, edits, cut) => {
          const whole = Variant.of({ json, more: [new Date(0), 10n ** 20n, Uint8Array.of(1), 0.5] });
          const [metadata, value] = [whole.metadata.slice(), whole.value.slice(0, cut === 3 ? -2 : undefined)];
          for (const [inKeys, at, byte] of edits)
            (inKeys ? metadata : value)[at % (inKeys ? metadata : value).length] = byte;
          let variant: Variant;
          try {
            variant = Variant.fromBytes(metadata, value);
          } catch (error) {
            return void outcomes.add((error as RowcastError).code);
          }
          JSON.parse(String(variant));
          variant.toJS();
          outcomes.add('read');
        }),
        { ...runs, numRuns: 3000 },
      );
      expect([...outcomes]).to.have.members(['read', 'MALFORMED_VARIANT']);
    });
  });
});
