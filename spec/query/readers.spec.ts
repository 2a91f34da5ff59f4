import { deepStrictEqual } from 'node:assert';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Encodable, encoderFor, Field, t } from 'rowcast';
import { readArrow, readParquet, toParquet, writeParquet } from 'rowcast/files';
import * as q from 'rowcast/query';
import { and, between, eq, ge, gt, isIn, isNull, lt, not, or } from 'rowcast/query';
import { locate } from '../../lib/files/read/locate';
import { openParquet } from '../../lib/files/read/parquet-reader';
import { readValues } from '../../lib/files/read/reader';
import { Type } from '../../lib/types/type';
import { scratchFolder } from '../files/support';
import { expectError, failure } from '../support/checks';
import { Defect, Item, ITEMS, Money, Order, ORDERS, Status } from './model';

const FORMATS = {
  Parquet: async (type, values, as = type, options = {}) =>
    readParquet(await toParquet(type, values, { batchSize: 2 }), as, options),
  Arrow: async (type, values, as = type, options = {}) =>
    readArrow(encoderFor(type).toIPC(values, { batchSize: 2 }), as, options),
};

for (const [format, readerOf] of Object.entries(FORMATS)) {
  describe(`a query on ${format}`, () => {
    const [first, second, third, fourth] = ORDERS;

    it('keeps the rows for which each kind of condition holds', async () => {
      const orders = await readerOf(Order, ORDERS);
      const cases: [(o) => unknown, Order[]][] = [
        [(o) => and(gt(o.total, '100'), isIn(o.customer.country, ['NZ', 'AU'])), [second, third]],
        [(o) => or(eq(o.status, Status.Void), lt(o.fee, new Money(101n))), [first, fourth]],
        [(o) => between(o.at, second.at, third.at), [second, third]],
        [(o) => not(eq(o.payer.city, 'Perth')), [second]],
        [(o) => isNull(o.payer.city), [first, third, fourth]],
        [(o) => and(q.isNotNull(o.payer), q.isNotNull(o.stock)), [second, third]],
        [
          (o) => or(q.startsWith(o.note, ' G'), q.endsWith(o.note, '😀'), q.contains(o.customer.city, 'ert')),
          [first, second, fourth],
        ],
        [(o) => eq(o.customer, o.payer), [third]],
        [(o) => ge(o.tags, ['a', 'c']), [second]],
        [(o) => eq(gt(o.id, 2n), isNull(o.note)), [first, third]],
        [() => or(), []],
      ];
      for (const [condition, expected] of cases) {
        deepStrictEqual(await orders.where(condition).toArray(), expected, String(condition));
        expect(await orders.where(condition).count()).to.equal(expected.length);
      }
      const defects = (await readerOf(Item, ITEMS)).where((i) => q.isType(i, Defect));
      deepStrictEqual(await defects.toArray(), [ITEMS[0], ITEMS[2], ITEMS[3]]);
    });

    it('selects, and takes its steps in their order', async () => {
      const orders = await readerOf(Order, ORDERS);
      const picked = orders.select((o) => ({ id: o.id, pair: [o.status, o.payer.country], kind: q.lit('order') }));
      deepStrictEqual(await picked.where((r) => gt(r.id, 1n)).first(), {
        id: 2n,
        pair: [Status.Paid, 'NZ'],
        kind: 'order',
      });
      deepStrictEqual(
        await orders.select((o) => o.payer).toArray(),
        ORDERS.map(({ payer }) => payer),
      );
      const ids = orders.select((o) => o.id);
      const later = (id) => gt(id, 1n);
      expect(await ids.where(later).limit(2).toArray()).to.eql([2n, 3n]);
      expect(await ids.limit(2).where(later).toArray()).to.eql([2n]);
      expect(
        await Promise.all([ids, ids.limit(3), ids.limit(0), ids.limit(3).where(later)].map((each) => each.count())),
      ).to.eql([4, 3, 0, 2]);
      expect(await ids.limit(0).first()).to.equal(undefined);
    });

    it('builds only the rows that match, and names a bad one by its place in the file', async () => {
      const stored = t.struct({ id: t.int, code: t.string });
      const rows = ['a', 'bad', 'c', 'd', 'bad', 'f'].map((code, id) => ({ id, code }));
      const checked = t.struct({ id: t.int, code: t.char });
      const reader = await readerOf(stored, rows, checked);
      expect(await reader.where((r) => isIn(r.id, [0, 5])).toArray()).to.eql([rows[0], rows[5]]);
      expect(await failure(reader.where((r) => gt(r.id, 3)).toArray(), 'INVALID_VALUE')).to.include({
        row: 4,
        path: 'code',
      });
      const bad: number[] = [];
      const lenient = await readerOf(stored, rows, checked, { onInvalid: ({ row }) => bad.push(row) });
      expect(await lenient.limit(2).toArray()).to.eql([rows[0], rows[2]]);
      expect(bad).to.eql([1]);
    });

    it('sees up-cast, missing and default columns as they are read', async () => {
      @Encodable()
      class Later {
        @Field(t.string) n!: string;
        @Field(t.nullable(t.int)) lost!: number | null;
        @Field(t.struct({ level: t.int }), { default: () => ({ level: 7 }) }) rank!: { level: number };
      }
      const reader = await readerOf(t.struct({ N: t.int }), [{ N: 9 }, { N: 10 }], Later, { missing: 'null' });
      const found = reader.where((r) => and(lt(r.n, '2'), isNull(r.lost), eq(r.rank.level, 7)));
      expect(await found.select((r) => [r.n, r.lost, r.rank]).toArray()).to.eql([['10', null, { level: 7 }]]);
      expect(await reader.where((r) => eq(r.rank.level, 8)).count()).to.equal(0);
    });

    it('compares a former name as the one that it is read as', async () => {
      const renamed = new Type((planner) => ({
        ...planner.plan(t.string.xmap(String, String)),
        formerValues: new Map([['a', 'z']]),
      }));
      const reader = await readerOf(t.struct({ s: t.string }), [{ s: 'a' }, { s: 'b' }], t.struct({ s: renamed }));
      expect(await reader.where((r) => eq(r.s, 'z')).count()).to.equal(1);
    });

    it('compares times of day, and tests variants for null', async () => {
      const type = t.struct({ at: t.time, extra: t.nullable(t.json({ as: 'variant' })) });
      const rows = [
        { at: '09:30:00', extra: { a: 1 } },
        { at: '09:30:00.25', extra: null },
        { at: '23:00:00', extra: [2] },
      ];
      const reader = await readerOf(type, rows);
      expect(await reader.where((r) => between(r.at, '09:30:00.1', '12:00:00')).toArray()).to.eql([rows[1]]);
      expect(
        await reader
          .where((r) => q.isNotNull(r.extra))
          .select((r) => r.extra)
          .toArray(),
      ).to.eql([{ a: 1 }, [2]]);
    });

    it('works on rows, by the names of columns', async () => {
      const rows =
        format === 'Arrow' ? readArrow(encoderFor(Order).toIPC(ORDERS)) : readParquet(await toParquet(Order, ORDERS));
      expect((await rows.where((r) => gt(r['order.total'], '200')).first())!.get('id')).to.equal(3n);
      await failure(rows.where((r) => eq(r.nope, 1)).count(), 'UNRESOLVED_COLUMN');
    });

    it('points to Spark for anything else, when the step is built', async () => {
      const orders = await readerOf(Order, ORDERS);
      const code = 'UNSUPPORTED_FEATURE';
      expectError(() => orders.where((o) => gt(q.plus(o.id, 1n), 2n)), { code, says: /not plus\(…\).*rowcast\/spark/ });
      expectError(() => orders.where((o) => q.contains(o.tags, 'a')), { code, says: /not contains/ });
      expectError(() => orders.select((o) => q.upper(o.note)), { code, says: /select takes columns/ });
      expectError(() => orders.where('id = 1' as never), { code: 'INVALID_ARGUMENT' });
      expectError(() => orders.limit(-1), { code: 'INVALID_ARGUMENT' });
    });
  });
}

describe('skipping', () => {
  const folder = scratchFolder();
  const Event = t.struct({ id: t.int, day: t.date, tags: t.array(t.string) });
  const events = Array.from({ length: 600 }, (_, id) => ({
    id,
    day: `2024-01-0${1 + Math.floor(id / 200)}`,
    tags: Array(id % 3).fill(`t${id}`),
  }));

  it('leaves out partitions unopened, then row groups, then pages', async () => {
    const table = join(folder(), 'events');
    await writeParquet(table, Event, events, { partitionBy: ['day'], batchSize: 10, rowGroupBytes: 2000 });
    const all = await readParquet(table, Event).explain();
    expect(all).to.deep.include({ files: { read: 3, skipped: 0 }, rows: { read: 600, skipped: 0 } });
    const one = readParquet(table, Event).where((e) => and(eq(e.day, '2024-01-02'), eq(e.id, 345)));
    const { files, rowGroups, rows, bytes } = await one.explain();
    expect([files, rowGroups, rows]).to.eql([
      { read: 1, skipped: 2 },
      { read: 1, skipped: all.rowGroups.read - 1 },
      { read: 10, skipped: 590 },
    ]);
    expect(bytes.read + bytes.skipped).to.equal(all.bytes.read + all.bytes.skipped);
    let fetched = 0;
    const watched = readParquet(table, Event, { onProgress: (progress) => (fetched = progress.bytes) });
    await watched.where((e) => and(eq(e.day, '2024-01-02'), eq(e.id, 345))).toArray();
    expect(fetched).to.equal(bytes.read);

    for (const day of ['day=2024-01-01', 'day=2024-01-03']) {
      for (const name of readdirSync(join(table, day))) writeFileSync(join(table, day, name), 'damaged');
    }
    expect(await one.toArray()).to.eql([events[345]]);
    expect(
      await readParquet(table, Event)
        .where((e) => gt(e.day, '2025-01-01'))
        .count(),
    ).to.equal(0);
  });

  it("does not go by a folder's name when the files store that column too", async () => {
    const Stamp = t.struct({ at: t.timestamp });
    const noon = { at: new Date('2024-01-01T12:00:00Z') };
    await writeParquet(join(folder(), 'stamps', 'at=2024-01-01'), Stamp, [noon], { mode: 'append' });
    expect(
      await readParquet(join(folder(), 'stamps'), Stamp)
        .where((s) => eq(s.at, noon.at))
        .toArray(),
    ).to.eql([noon]);
  });

  it('counts from the footer, and selects only what it names', async () => {
    const bytes = await toParquet(Event, events);
    const whole = await readParquet(bytes, Event).explain();
    const ids = await readParquet(bytes, Event)
      .select((e) => e.id)
      .explain();
    expect(ids.bytes.read).to.be.below(whole.bytes.read - 1500);
    const footerStart = bytes.length - 8 - new DataView(bytes.buffer).getUint32(bytes.length - 8, true);
    expect(await readParquet(bytes.fill(0xff, 4, footerStart), Event).count()).to.equal(600);
  });

  it('does without a page index that is damaged', async () => {
    const bytes = await toParquet(Event, events, { batchSize: 10 });
    const { skipped: indexBytes } = (await readParquet(bytes, Event).explain()).bytes;
    const footerStart = bytes.length - 8 - new DataView(bytes.buffer).getUint32(bytes.length - 8, true);
    for (const filler of [0, 0x19, 0xff]) {
      const reader = readParquet(bytes.fill(filler, footerStart - indexBytes + 4, footerStart), Event);
      expect(await reader.where((e) => eq(e.id, 345)).toArray()).to.eql([events[345]]);
    }
  });

  it('leaves out the rows that a table has deleted, and counts a part by what the table says', async () => {
    const input = await toParquet(Event, events, { batchSize: 10 });
    const readerWith = (more) =>
      readValues<{ id: number }>(
        {
          input,
          openTable: openParquet,
          locate: async (...args) => (await locate(...args)).map((part) => ({ ...part, ...more })),
        },
        Event,
        {},
      );
    const odd = readerWith({ deletedRows: async () => ({ count: 300, has: (row) => row % 2 === 0 }) });
    expect(
      await odd
        .where((e) => between(e.id, 344, 347))
        .select((e) => e.id)
        .toArray(),
    ).to.eql([345, 347]);
    expect([await odd.count(), (await odd.toArray()).length, (await odd.first())!.id]).to.eql([300, 300, 1]);
    expect(await readerWith({ rows: 5, open: () => Promise.reject(new Error('opened')) }).count()).to.equal(5);
  });
});
