import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { Encodable, Field, encoderFor, t } from 'rowcast';
import { expectError, expectRoundTrip, make } from '../support/checks';

const ddlOf = (type) => encoderFor(type).schema.toDDL();

@Encodable()
class User {
  @Field(t.int) id: number;
  @Field(t.nullable(t.string), { name: 'e_mail' }) email: string | null;
  @Field(t.int, { default: () => 7, comment: 'Since sign-up' }) visits: number;
}

describe('t.pick, t.omit and t.partial', () => {
  it('keep column names, defaults, comments and the declared order', () => {
    const expected = "e_mail STRING,visits INT NOT NULL COMMENT 'Since sign-up'";
    for (const type of [t.pick(User, 'visits', 'email'), t.omit(() => User, 'id')]) {
      expect(ddlOf(type)).to.equal(expected);
      expectRoundTrip(type, [{ email: 'a', visits: 1 }]);
      const old = encoderFor(t.struct({ e_mail: t.string })).toIPC([{ e_mail: 'a' }]);
      deepStrictEqual(encoderFor(type).fromIPC(old), [{ email: 'a', visits: 7 }]);
    }
  });

  it('take instances, structs and each other', () => {
    expectRoundTrip(t.pick(User, 'id'), [make(User, { id: 1, visits: 2 })], [{ id: 1 }]);
    expectRoundTrip(t.partial(t.omit(t.struct({ a: t.int, b: t.int, c: t.optional(t.int) }), 'a')), [
      {},
      { b: 1, c: 2 },
    ]);
  });

  it('tell a missing key from null in plain data, and read both as null from a column', () => {
    const patches = encoderFor(t.partial(t.omit(User, 'visits')));
    for (const patch of [{}, { email: null }]) deepStrictEqual(patches.fromPlain(patches.toPlain(patch)), patch);
    deepStrictEqual(patches.fromIPC(patches.toIPC([{}])), [{ email: null }]);
  });

  it('leave out a field that could not be stored, so that a class can hold a part of itself', () => {
    @Encodable()
    class Employee {
      @Field(t.int) id: number;
      @Field(() => t.nullable(t.omit(Employee, 'manager'))) manager: { id: number } | null;
    }
    expect(ddlOf(Employee)).to.equal('id INT NOT NULL,manager STRUCT<id: INT NOT NULL>');
  });

  it('refuse unknown keys, and types that have no fields', () => {
    expectError(() => encoderFor(t.omit(User, 'e_mail')), { code: 'INVALID_TYPE', says: /"e_mail" names no.*"email"/ });
    expectError(() => encoderFor(t.pick(User, ['id'])), { code: 'INVALID_TYPE', says: /argument of its own/ });
    for (const type of [t.int, Date, undefined, t.array(User)])
      expectError(() => encoderFor(t.partial(type)), { code: 'INVALID_TYPE', says: /Fields come from/ });
    const clash = t.union('email', { user: t.pick(User, 'email') });
    expectError(() => encoderFor(clash), { code: 'INVALID_TYPE', path: 'email' });
  });
});

describe('@Encodable({ inherit })', () => {
  it("puts the fields after the parent's and before its own, and hands them down", () => {
    class Stamped {
      @Field(t.int) version: number;
    }
    @Encodable({ inherit: () => t.omit(User, 'visits') })
    class Draft extends Stamped {
      @Field(t.string) note: string;
      @Field(t.short) id: number;
    }
    @Encodable()
    class Copy extends Draft {}
    expect(ddlOf(Copy)).to.equal('version INT NOT NULL,id SMALLINT NOT NULL,e_mail STRING,note STRING NOT NULL');
    expectRoundTrip(Copy, [make(Copy, { version: 1, id: 2, email: 'a', note: 'b' })]);
  });

  it('refuses a class that inherits from itself', () => {
    @Encodable({ inherit: () => t.partial(Loop) })
    class Loop {}
    expectError(() => encoderFor(Loop), { code: 'CIRCULAR_CLASS_REFERENCE' });
  });
});
