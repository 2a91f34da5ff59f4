import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, t } from 'rowcast';
import { batchesToIPC } from '../../lib/arrow/ipc';
import { IpcWriter } from '../../lib/arrow/ipc/writer';
import { encodeBatches } from '../../lib/encoder/batch-encoder';
import { toEncoder } from '../../lib/encoder/encoder-for';
import { typedValues } from '../support/arbitraries';
import { expectError, expectRefusal, expectRoundTrip } from '../support/checks';

/** What `toIPC` gives, from buffers that nothing has used before. */
function freshIPC(type, values: unknown[], options = {}): Buffer {
  const encoder = toEncoder(type);
  return Buffer.from(batchesToIPC(encoder.schema, encodeBatches(encoder, values, options)));
}

describe('the memory that toIPC uses again', () => {
  const type = t.struct({ flag: t.nullable(t.boolean), id: t.nullable(t.long), text: t.nullable(t.string) });
  const encoder = encoderFor(type);
  const full = (size: number) => ({ flag: true, id: -1n, text: 'я'.repeat(size) });
  const empty = { flag: null, id: null, text: null };
  const expectFresh = (bytes: Uint8Array, values: unknown[]) => expect(freshIPC(type, values).equals(bytes)).to.be.true;

  it('gives the bytes that fresh memory gives', () => {
    const property = fc.property(typedValues, fc.integer({ min: 1, max: 5 }), ({ type, values }, batchSize) => {
      const bytes = encoderFor(type).toIPC(values, { batchSize });
      expect(freshIPC(type, values, { batchSize }).equals(bytes)).to.be.true;
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  for (const size of [3, 9000, 100_000]) {
    it(`keeps nothing of a call that failed, with texts of ${size}`, () => {
      expectError(() => encoder.toIPC([full(size), full(size), { ...full(size), text: 1 as never }]), {
        code: 'TYPE_MISMATCH',
      });
      const values = [empty, { flag: false, id: 0n, text: 'a'.repeat(size) }, empty];
      expectFresh(encoder.toIPC(values), values);
    });

    it(`serves a call inside a call, with texts of ${size}`, () => {
      const values = [full(size), empty, full(size + 1), full(2 * size)];
      const inner = [empty, { ...empty, text: 'b'.repeat(size) }];
      function* interrupted() {
        for (const value of values) {
          yield value;
          expectFresh(encoder.toIPC(inner), inner);
          expectError(() => encoder.toIPC([full(size), 1 as never]), { code: 'TYPE_MISMATCH' });
        }
      }
      expectFresh(encoder.toIPC(interrupted()), values);
    });

    it(`is no part of a result, with texts of ${size}`, () => {
      const values = [full(size), empty];
      const [bytes, table] = [encoder.toIPC(values), encoder.toArrow(values)];
      expect(bytes.buffer.byteLength).to.equal(bytes.length);
      const other = encoder.toIPC([empty, { ...empty, text: 'c'.repeat(size) }]).fill(255);
      structuredClone(other, { transfer: [other.buffer as ArrayBuffer] });
      expectFresh(bytes, values);
      deepStrictEqual(encoder.fromArrow(table), values);
      expectFresh(encoder.toIPC(values), values);
    });
  }

  it('runs out without harm', () => {
    const values = Array.from({ length: 9000 }, (_, row) => (row % 3 ? full(row % 50) : empty));
    deepStrictEqual(encoder.fromIPC(encoder.toIPC(values.values(), { batchSize: 700 })), values);
  });
});

describe('a large batch on its way to a file', () => {
  it('is not copied, and has the same bytes', () => {
    const type = t.struct({ data: t.binary, none: t.string, id: t.nullable(t.short) });
    const values = [{ data: new Uint8Array(2 ** 24 + 1).fill(7), none: '', id: null }];
    const encoder = toEncoder(type);
    const [batch] = encodeBatches(encoder, values);
    const writer = new IpcWriter(encoder.schema, 'stream', new Map());
    const pieces = [...writer.start(), ...writer.add(batch), ...writer.finish()];
    expect(pieces.includes((batch.children[0] as { bytes }).bytes)).to.be.true;
    expect(Buffer.concat(pieces).equals(encoder.toIPC(values))).to.be.true;
  });
});

describe('a map that is written entry by entry', () => {
  it('leaves nothing behind when a late entry fails', () => {
    const type = t.map(t.string, t.nullable(t.boolean));
    const bad = new Map<string, unknown>([
      ['a', true],
      ['b', null],
      ['c', 1],
    ]);
    const good = [
      new Map([['x', false]]),
      new Map([
        ['y', false],
        ['z', false],
      ]),
      new Map(),
    ];
    const bytes = encoderFor(type).toIPC([good[0], bad as never, good[1], good[2]], { onInvalid() {} });
    expect(freshIPC(type, good).equals(bytes)).to.be.true;
  });
});

describe('a struct too wide for generated loops', () => {
  it('is stored and refused like any other', () => {
    const keys = Array.from({ length: 300 }, (_, at) => `c${at}`);
    const type = t.struct(Object.fromEntries(keys.map((key) => [key, t.int])));
    const value = Object.fromEntries(keys.map((key, at) => [key, at]));
    expectRoundTrip(type, [value, value]);
    expectRefusal(type, value, { ...value, c299: '1' }, { code: 'TYPE_MISMATCH', path: 'c299' });
  });
});
