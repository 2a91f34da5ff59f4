import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { Expose, Transform, Type } from 'class-transformer';
import { Discriminator, Encodable, Field, encoderFor, t } from 'rowcast';
import { expectError, expectRoundTrip, make } from '../support/checks';

describe('fromPlain', () => {
  it('reports every problem, at every depth', () => {
    @Encodable()
    class Line {
      @Field(t.int) count: number;
      @Field(t.timestamp) @Type(() => Date) due: Date;
    }
    @Encodable()
    class Form {
      @Field(t.string) @Expose({ name: 'full_name' }) name: string;
      @Field(t.array(Line)) @Type(() => Line) lines: Line[];
      @Field(t.record(t.tuple(t.int, t.int))) spans: Record<string, [number, number]>;
    }
    const json = { lines: [{ count: 'x', due: '2023-02-30' }, 5], spans: { a: ['1', null], b: [] } };
    const { problems } = expectError(() => encoderFor(Form).fromPlain(json), {
      code: 'NOT_NULL_ASSERT_VIOLATION',
      path: 'full_name',
    });
    expect(problems.map(({ path }) => path)).to.deep.equal([
      'full_name',
      'lines[0].count',
      'lines[0].due',
      'lines[1]',
      'spans["a"][0]',
      'spans["a"][1]',
      'spans["b"]',
    ]);
  });

  it('gives a transform the real Buffer or instance, in a nested class too', () => {
    @Encodable()
    class Upload {
      @Field(t.string) @Transform(({ value }) => String(value)) text: string;
    }
    @Encodable()
    class Batch {
      @Field(t.set(Upload)) @Type(() => Upload) uploads: Set<Upload>;
    }
    const uploads = [{ text: Buffer.from('hi') }, { text: new URL('https://example.com/') }];
    const texts = ['hi', 'https://example.com/'];
    expect(uploads.map((upload) => encoderFor(Upload).fromPlain(upload).text)).to.deep.equal(texts);
    expect([...encoderFor(Batch).fromPlain({ uploads }).uploads].map(({ text }) => text)).to.deep.equal(texts);
  });

  it('takes a bigint for each type whose values are bigints', () => {
    const asText = t.string.xmap((n: bigint) => String(n), BigInt);
    const type = t.tuple(t.bigInt, t.long, asText, t.typedArray(BigUint64Array));
    deepStrictEqual(encoderFor(type).fromPlain([5n, 5n, 5n, [5n]]), [5n, 5n, 5n, BigUint64Array.of(5n)]);
    expectError(() => encoderFor(t.bigInt).fromPlain(10n ** 38n), { code: 'NUMERIC_VALUE_OUT_OF_RANGE' });
  });

  it('refuses the dates that new Date would roll over', () => {
    for (const text of ['2023-02-30T00:00:00.000Z', '2023-01-01T24:00:00.000Z', '2023-01-01T00:00:60Z'])
      expectError(() => encoderFor(t.timestamp).fromPlain(text), { code: 'INVALID_VALUE' });
  });
});

describe('toPlain', () => {
  @Discriminator({ column: 'kind' })
  abstract class Pet {}
  @Encodable({ name: 'Cat' })
  class Cat extends Pet {
    @Field(t.optional(t.string), { name: 'other' }) kind?: string;
  }
  @Encodable({ name: 'Dog' })
  class Dog extends Pet {
    @Field(t.string, { name: 'breed' }) @Expose({ name: 'breed' }) kind: string;
  }

  it("refuses a property that would overwrite its family's tag, or read it", () => {
    const pets = encoderFor(Pet);
    for (const cat of [make(Cat, { kind: 'Dog' }), new Cat()]) {
      expectError(() => pets.toPlain(cat), { code: 'INVALID_TYPE', path: 'kind', says: /the tag "Cat".*@Expose/ });
      deepStrictEqual(pets.fromIPC(pets.toIPC([cat])), [cat]);
    }
  });

  it('keeps such a property when it equals the tag, or has a key of its own', () => {
    expectRoundTrip(Pet, [make(Cat, { kind: 'Cat' }), make(Dog, { kind: 'Cat' })]);
    const reordered = encoderFor(Pet).fromPlain({ breed: 'pug', kind: 'Dog' });
    deepStrictEqual(reordered, make(Dog, { kind: 'pug' }));
  });

  it('refuses two fields under one key', () => {
    @Encodable()
    class Twice {
      @Field(t.int) @Expose({ name: 'b' }) a = 1;
      @Field(t.int) b = 2;
    }
    expectError(() => encoderFor(Twice).toPlain(new Twice()), { code: 'INVALID_TYPE', path: 'b' });
  });
});
