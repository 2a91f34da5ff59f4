import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import { t } from 'rowcast';
import type { Vector } from '../../lib/columns/vector';
import { BatchDecoder } from '../../lib/encoder/batch-decoder';
import { encodeBatches } from '../../lib/encoder/batch-encoder';
import { toEncoder } from '../../lib/encoder/encoder-for';
import { typedValues } from '../support/arbitraries';
import { expectError } from '../support/checks';

const tableOf = (type) => toEncoder<{ value: unknown }>(t.struct({ value: type }) as never);

function vectorOf(type, values: unknown[]): Vector {
  const [batch] = encodeBatches(
    tableOf(type),
    values.map((value) => ({ value })),
  );
  return batch.children[0];
}

/** Reads the entries that `picks` names, where null is a null slot. */
function lookUp(type, values: Vector, picks: (number | null)[], stored = type): unknown[] {
  const { length } = picks;
  const validity = new Uint8Array(length);
  picks.forEach((pick, at) => (validity[at >> 3] |= Number(pick !== null) << (at & 7)));
  const indexes = Int32Array.from(picks, (pick) => pick ?? 0);
  const column: Vector = { kind: 'dictionary', length, indexes, values, ...(picks.includes(null) && { validity }) };
  const decoder = new BatchDecoder<{ value: unknown }>(tableOf(type), tableOf(stored).schema);
  return decoder.decode({ kind: 'struct', length, children: [column] }).map(({ value }) => value);
}

describe('dictionary vectors', () => {
  it('give what their entries give, batch after batch', () => {
    const batches = fc.array(fc.array(fc.nat(), { minLength: 1 }), { minLength: 2, maxLength: 3 });
    const property = fc.property(typedValues, batches, ({ type, values }, batches) => {
      fc.pre(values.length > 0);
      const [table, entries] = [tableOf(type), vectorOf(type, values)];
      const decoder = new BatchDecoder(table, table.schema);
      const decode = (column: Vector) => decoder.decode({ kind: 'struct', length: column.length, children: [column] });
      const expected = decode(entries);
      for (const picks of batches) {
        const indexes = picks.map((pick) => pick % values.length);
        const found = decode({ kind: 'dictionary', length: indexes.length, indexes, values: entries });
        deepStrictEqual(
          found,
          indexes.map((index) => expected[index]),
        );
      }
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  const samples = [
    [t.int, -1, 2],
    [t.short, -1, 2],
    [t.double, NaN, -0],
    [t.long, 0n, -5n],
    [t.string, '', 'é'],
    [t.date, '2024-02-29', '0001-01-01'],
    [t.timestamp, new Date(-1), new Date(1e12)],
    [t.enum(['a', 'b']), 'a', 'b'],
  ] as const;

  it('have nulls among their slots and among their entries', () => {
    for (const [type, a, b] of samples) {
      const [whole, holed] = [vectorOf(type, [a, b]), vectorOf(t.nullable(type), [a, null])];
      deepStrictEqual(lookUp(t.nullable(type), whole, [1, null, 0, 1]), [b, null, a, b]);
      deepStrictEqual(lookUp(t.nullable(type), holed, [1, 0, null, 1]), [null, a, null, null]);
      expectError(() => lookUp(type, whole, [0, null]), { code: 'NOT_NULL_ASSERT_VIOLATION', row: 1 });
      expectError(() => lookUp(type, holed, [0, 1]), { code: 'NOT_NULL_ASSERT_VIOLATION', row: 1 });
    }
  });

  it('share no value that can be changed', () => {
    for (const [type, value] of [
      [t.timestamp, new Date(0)],
      [t.binary, Uint8Array.of(1)],
      [t.array(t.int), [1]],
    ]) {
      const [first, second] = lookUp(type, vectorOf(type, [value]), [0, 0]);
      expect(first).to.eql(second).and.not.equal(second);
    }
  });

  it('are read as one type and then as another', () => {
    const entries = vectorOf(t.int, [7]);
    const found = [t.long, t.string, t.decimal(12, 1), t.double].map((type) => lookUp(type, entries, [0], t.int)[0]);
    expect(found).to.eql([7n, '7', '7.0', 7]);
  });

  it('take strings that are decoded already, and leave them as they are', () => {
    const entries: Vector = { kind: 'cells', length: 2, values: Object.freeze(['a', null]), trusted: true };
    expect(lookUp(t.nullable(t.string), entries, [0, 1, null])).to.eql(['a', null, null]);
    expectError(() => lookUp(t.string, entries, [0, 1]), { code: 'NOT_NULL_ASSERT_VIOLATION', row: 1 });
  });
});
