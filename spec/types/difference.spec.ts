import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { Temporal } from 'temporal-polyfill';
import { firstDifference } from '../../lib/types/difference';
import { formatPath } from '../../lib/errors/path';
import { Row } from '../../lib/schema/row';
import { Schema } from '../../lib/schema/schema';

class Box {
  constructor(readonly content: unknown) {}
}

class Vault {
  readonly #items: number[];

  constructor(...items: number[]) {
    this.#items = items;
  }

  get first() {
    return this.#items[0];
  }

  get copy() {
    return new Vault(...this.#items);
  }

  [Symbol.iterator]() {
    return this.#items.values();
  }
}

function ring(...labels: string[]) {
  const nodes = labels.map((label) => ({ label, next: {} }));
  nodes.forEach((node, index) => (node.next = nodes[(index + 1) % nodes.length]));
  return nodes[0];
}

const row = (ddl: string, ...cells: number[]) => new Row(Schema.fromDDL(ddl), cells);
const mapOf = (...entries: [unknown, unknown][]) => new Map(entries);

describe('firstDifference', () => {
  const equal: [string, unknown, unknown][] = [
    ['NaN', [NaN, Float32Array.of(NaN)], [NaN, Float32Array.of(NaN)]],
    ['invalid dates', new Date(NaN), new Date(NaN)],
    ['an absent key and undefined', { a: undefined }, { b: undefined }],
    ['a Buffer and its bytes', Buffer.of(1), Uint8Array.of(1)],
    ['errors with other stacks', new Error('x'), (() => new Error('x'))()],
    ['maps in another order', mapOf([{ a: 1 }, 1], [{ a: 2 }, 2]), mapOf([{ a: 2 }, 2], [{ a: 1 }, 1])],
    ['sets in another order', new Set([1, [2], [3]]), new Set([[3], [2], 1])],
    ['cycles', ring('a', 'b'), ring('a', 'b')],
    ['durations with one total', Temporal.Duration.from('P1DT90M'), Temporal.Duration.from('PT25H30M')],
    ['private state', new Vault(1, 2), new Vault(1, 2)],
    ['rows', row('a INT', 1), row('a INT', 1)],
  ];
  for (const [name, a, b] of equal) it(`takes as equal: ${name}`, () => expect(firstDifference(a, b)).to.be.undefined);

  const different: [string, unknown, unknown, string][] = [
    ['0 and -0', { a: [0] }, { a: [-0] }, 'a[0]'],
    ['null and undefined', { a: null }, {}, 'a'],
    ['an inherited name', { toString: 1 }, {}, 'toString'],
    ['classes', { a: new Box(1) }, { a: { content: 1 } }, 'a'],
    ['lengths', [[1]], [[1, undefined]], '[0]'],
    ['dates', [new Date(1)], [new Date(2)], '[0]'],
    ['patterns', /a/g, /a/i, ''],
    ['typed arrays', Float64Array.of(1, 0), Float64Array.of(1, -0), '[1]'],
    ['kinds of typed array', Int8Array.of(1), Uint8Array.of(1), ''],
    ['buffers', Uint8Array.of(1).buffer, Uint8Array.of(2).buffer, '[0]'],
    ['map values', mapOf(['k', new Box(1)]), mapOf(['k', new Box(2)]), '["k"].content'],
    ['set elements', new Set([1, 2]), new Set([1, 3]), '[1]'],
    ['repeats in sets', new Set([[1], [1], [2]]), new Set([[1], [2], [2]]), '[1][0]'],
    ['messages', new Error('a'), new Error('b'), 'message'],
    ['causes', new Error('a', { cause: 1 }), new Error('a'), 'cause'],
    ['error classes', new TypeError('a'), new Error('a'), ''],
    ['cycles', ring('a', 'b'), ring('a', 'b', 'c'), 'next.next.label'],
    ['instants', new Temporal.Instant(1n), new Temporal.Instant(2n), ''],
    ['zones', new Temporal.ZonedDateTime(0n, 'UTC'), new Temporal.ZonedDateTime(0n, '+00:00'), ''],
    ['a month and 30 days', Temporal.Duration.from('P1M'), Temporal.Duration.from('P30D'), ''],
    ['private state behind a getter', new Vault(1), new Vault(2), 'first'],
    ['private state behind an iterator', new Vault(1, 2), new Vault(1, 3), '[1]'],
    ['cells', row('a INT, b INT', 1, 2), row('a INT, b INT', 1, 3), 'b'],
    ['columns', row('a INT', 1), row('b INT', 1), ''],
  ];
  for (const [name, a, b, path] of different) {
    it(`tells apart: ${name}`, () => {
      expect(formatPath(firstDifference(a, b)!.steps)).to.equal(path);
      expect(firstDifference(b, a)).not.to.be.undefined;
    });
  }

  it('gives both values at the place', () => {
    expect(firstDifference({ a: [1, 2] }, { a: [1, '2'] })).to.deep.equal({ steps: ['a', 1], expected: 2, found: '2' });
  });

  it("agrees with Node's deep comparison", () => {
    const values = [fc.constantFrom(0, -0, NaN, null)];
    const value = fc.anything({ values, key: fc.constant('k'), maxKeys: 2, maxDepth: 2, withMap: true, withSet: true });
    const property = fc.property(value, value, (a, b) => {
      expect(firstDifference(a, structuredClone(a))).to.be.undefined;
      expect(firstDifference(a, b) === undefined).to.equal(isDeepStrictEqual(a, b));
    });
    fc.assert(property, { seed: 7, numRuns: 1000 });
  });
});
