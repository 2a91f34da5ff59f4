import { cpSync } from 'node:fs';
import { expect } from 'chai';
import { Discriminator, Encodable, Field, Kryo, encoderFor, registry, t } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { eq } from 'rowcast/query';
import { scratchFolder } from '../files/support';
import { expectError, make } from '../support/checks';

/** Writes with one type and reads with another, in every form that is in memory. */
function expectReads(Old, written, New, expected): void {
  const [writer, reader] = [encoderFor(Old), encoderFor(New)];
  expect(reader.fromRow(writer.toRow(written))).to.eql(expected);
  expect(reader.fromIPC(writer.toIPC([written]))).to.eql([expected]);
  expect(reader.fromArrow(writer.toArrow([written]))).to.eql([expected]);
  expect(reader.fromPlain(writer.toPlain(written))).to.eql(expected);
}

describe('aliases', () => {
  const path = scratchFolder();
  const OldUser = t.struct({ mail: t.string, plan: t.enum(['basic', 'pro']), code: t.string });
  @Encodable({ naming: 'snake_case' })
  class User {
    @Field(t.string, { aliases: ['mail'] }) emailAddress: string;
    @Field(t.enum(['free', 'pro'], { aliases: { basic: 'free' } }), { aliases: ['plan'] }) tier: 'free' | 'pro';
    @Field(t.string, { aliases: ['code'] }) zip: string;
  }
  const old = { mail: 'a', plan: 'basic' as const, code: '10' };
  const user = make(User, { emailAddress: 'a', tier: 'free', zip: '10' });

  it('read former columns and members at any depth, and are never written', () => {
    expectReads(OldUser, old, User, user);
    expectReads(t.record(t.array(OldUser)), { k: [old] }, t.record(t.array(User)), { k: [user] });
    expectReads(t.struct({ a: t.int }), { a: 1 }, t.struct({ b: t.int }, { aliases: { a: 'b' } }), { b: 1 });
    expect(encoderFor(User).toRow(user).toObject()).to.eql({ email_address: 'a', tier: 'free', zip: '10' });
    expect(JSON.stringify(encoderFor(User).schema)).not.to.match(/alias|"mail"/);
    expectError(() => encoderFor(User).toRow({ ...user, tier: 'basic' as never }), { code: 'INVALID_VALUE' });
  });

  it('read former variants, and the former columns of variants', () => {
    @Discriminator()
    abstract class Item {}
    @Encodable({ aliases: ['Bug'] })
    class Defect extends Item {
      @Field(t.int, { aliases: ['rank'] }) priority: number;
    }
    const Old = t.union('_type', { Bug: t.struct({ rank: t.int }) });
    expectReads(Old, { _type: 'Bug', rank: 1 }, Item, make(Defect, { priority: 1 }));
    const New = t.union('_type', { Flaw: t.struct({ rank: t.int }) }, { aliases: { Bug: 'Flaw' } });
    expectReads(Old, { _type: 'Bug', rank: 1 }, New, { _type: 'Flaw', rank: 1 });
  });

  it('read former Kryo classes and their former properties', () => {
    class Coin {
      worth = 5;
    }
    class Note {}
    class Bill {}
    @Kryo({ name: 'Cash', aliases: ['Coin'] })
    class Cash {
      @Field(t.int, { aliases: ['worth'] }) amount: number;
    }
    const before = registry.child().registerKryo(Coin, 'OldCoin').registerKryo(Note).encoderFor(t.kryo());
    const after = registry.child().registerKryo(Cash, 'Cash', { aliases: ['OldCoin'] });
    const reader = after.registerKryo(Bill, 'Bill', { aliases: ['Note'] }).encoderFor(t.kryo<object[]>());
    const [cash, bill] = reader.fromRow(before.toRow([new Coin(), new Note()]));
    expect(cash)
      .to.be.instanceOf(Cash)
      .and.eql(make(Cash, { amount: 5 }));
    expect(bill).to.be.instanceOf(Bill);
    const cell = Buffer.from(
      encoderFor(Cash)
        .toRow(cash as Cash)
        .get(0) as Uint8Array,
    );
    expect(cell.toString('latin1')).to.match(/Cash/).and.not.match(/Coin/);
    cell.write('Coin', cell.indexOf('Cash'));
    expect(encoderFor(Cash).fromRow(encoderFor(t.binary).toRow(cell))).to.be.instanceOf(Cash);
  });

  it('find data with both names ambiguous', () => {
    const both = { ...old, email_address: 'b' };
    const row = encoderFor(t.struct({ mail: t.string, email_address: t.string, plan: t.string, code: t.string })).toRow(
      both,
    );
    expectError(() => encoderFor(User).fromRow(row), { code: 'AMBIGUOUS_REFERENCE', says: /drop the alias/ });
    expectError(() => encoderFor(User).fromPlain({ ...old, emailAddress: 'b' }), { code: 'AMBIGUOUS_REFERENCE' });
  });

  it("let a query find old files' rows, in partitions too", async () => {
    await writeParquet(path('users'), OldUser, [old, { ...old, mail: 'b', plan: 'pro' }], {
      partitionBy: ['plan', 'code'],
    });
    expect(
      await readParquet(path('users'), User)
        .where((u) => eq(u.tier, 'free'))
        .toArray(),
    ).to.eql([user]);
    await writeParquet(path('new'), User, [user], { partitionBy: ['tier', 'zip'] });
    cpSync(path('new'), path('users'), { recursive: true });
    const users = readParquet(path('users'), User);
    expect(await users.where((u) => eq(u.emailAddress, 'a')).toArray()).to.eql([user, user]);
    expect(await users.where((u) => eq(u.tier, 'free')).count()).to.equal(2);
    expect(await users.where((u) => eq(u.zip, '10')).count()).to.equal(3);
  });

  it('must each lead to one place', () => {
    const refused = (type, says: RegExp) => expect(() => encoderFor(type)).to.throw(says);
    refused(t.struct({ a: t.int, b: t.int }, { aliases: { A: 'b' } }), /also names the column "a"/);
    refused(t.enum(['a', 'b'], { aliases: { a: 'b' } }), /still in use/);
    refused(t.enum(['a'], { aliases: { b: 'c' as never } }), /leads to "c"/);
    expect(() => Field(t.int, { aliases: 'old' as never })).to.throw(/a list of former names/);
    expect(() => t.enum(['a'], { aliases: ['b'] as never })).to.throw(/an object as aliases/);
  });
});
