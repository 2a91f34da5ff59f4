import { expect } from 'chai';
import { Discriminator, Encodable, Field, Kryo, Row, Schema, UDT, encoderFor, registry, t } from 'rowcast';
import { readArrow, readParquet, writeArrow, writeParquet } from 'rowcast/files';
import { scratchFolder } from '../files/support';
import { expectError, expectRefusal, failure } from '../support/checks';

const loose = t.struct({ id: t.optional(t.int) });
const encoder = encoderFor(loose);

describe('mistakes that plain JavaScript lets through', () => {
  const path = scratchFolder();

  it('a Row of other types is not reinterpreted', () => {
    const schema = Schema.fromDDL('at TIMESTAMP');
    const seconds = new Row(Schema.fromDDL('at BIGINT'), [1_700_000_000n]);
    expectRefusal(schema, new Row(Schema.fromDDL('at TIMESTAMP NOT NULL'), [1n]), seconds, {
      code: 'TYPE_MISMATCH',
      says: /fromRow/,
    });
  });

  it('an object without properties is not stored as nulls', () => {
    for (const value of [encoder.toRow({ id: 1 }), new Map([['id', 1]]), Promise.resolve({ id: 1 }), new Date()]) {
      expectRefusal(loose, {}, value, { code: 'TYPE_MISMATCH' });
      expectError(() => encoder.fromPlain(value), { code: 'TYPE_MISMATCH' });
    }
  });

  it('an option that does not exist is refused, and the file stays', async () => {
    const bytes = encoder.toIPC([]);
    for (const options of [{ batchsize: 1 }, { onInvalid: 'skip' }, null, 5]) {
      for (const action of [encoder.toIPC, encoder.toArrow, encoder.show])
        expectError(() => action([], options), { code: 'INVALID_ARGUMENT' });
      expectError(() => encoder.fromIPC(bytes, options), { code: 'INVALID_ARGUMENT' });
    }
    expectError(() => encoder.fromPlain({}, { group: ['a'] }), { code: 'INVALID_ARGUMENT', says: /no option "group"/ });
    expectError(() => Field(t.string, { nullable: true }), { code: 'INVALID_ARGUMENT', says: /no option "nullable"/ });
    for (const [write, read] of [
      [writeArrow, readArrow],
      [writeParquet, readParquet],
    ]) {
      await write(path('kept'), loose, [{ id: 1 }]);
      await failure(write(path('kept'), loose, [], { append: true }), 'INVALID_ARGUMENT');
      await failure(read(path('kept'), loose, { columns: ['id'] }).toArray(), 'INVALID_ARGUMENT');
      expect(await read(path('kept'), loose).toArray()).to.eql([{ id: 1 }]);
    }
  });

  it('a decorator without parentheses says so', () => {
    class Target {}
    const expected = { code: 'INVALID_TYPE', says: /parentheses/ };
    for (const decorator of [Field, Kryo, UDT]) expectError(() => decorator(Target.prototype, 'a'), expected);
    for (const decorator of [Encodable, Discriminator, Kryo, UDT]) expectError(() => decorator(Target), expected);
    expectError(() => Field(undefined, { kind: 'field', name: 'a' }), expected);
  });

  it('a forgotten return does not decode as undefined', () => {
    @Encodable({ create: () => {} })
    class Made {}
    for (const [type, value, code] of [
      [Made, new Made(), 'USER_CODE_FAILED'],
      [t.int.xmap(Number, () => {}), 1, 'INJECTION_FAILED'],
    ]) {
      expectError(() => encoderFor(type).verify([value]), { code, row: 0, says: /gave undefined/ });
    }
  });

  it("an encoder's methods work apart from it", () => {
    expect([{ id: 1 }].map(encoder.toPlain).map(encoder.fromPlain).map(encoder.toRow)[0].values).to.eql([1]);
  });

  it('a schema or a row that is put together wrongly is refused', () => {
    const field = (type) => [{ name: 'a', type, nullable: true }];
    const wide = { kind: 'array', element: { kind: 'decimal', precision: 50, scale: 2 }, containsNull: true };
    for (const fields of [undefined, [{ name: 'a' }], field(t.int), field({ kind: 'integer' })]) {
      expectError(() => new Schema(fields), { code: 'INVALID_SCHEMA' });
    }
    expectError(() => new Schema(field(wide)), { code: 'INVALID_SCHEMA', path: 'a[]' });
    for (const action of [() => new Row([1]), () => encoder.schema.canRead(encoder), () => registry.check(loose)]) {
      expectError(action, { code: 'INVALID_ARGUMENT' });
    }
  });

  it('the message names what was meant', () => {
    const meant = [
      [t.decimal, /Call it/],
      [{ a: t.int }, /t\.struct/],
      ['a INT', /fromDDL/],
      [encoder.schema.toArrow(), /fromArrow/],
    ];
    for (const [type, says] of meant) expectError(() => encoderFor(type), { code: 'INVALID_TYPE', says });
    expectError(() => encoder.toIPC(Promise.resolve([])), { code: 'INVALID_ARGUMENT', says: /Await/ });
    expectRefusal(t.date, '2024-02-29', new Date(), { code: 'TYPE_MISMATCH', says: /t\.timestamp takes a Date/ });
  });
});
