import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { encoderFor, Schema, t } from 'rowcast';
import * as q from 'rowcast/query';
import { and, count, desc, eq, gt, isIn, le, max, min, over, sum } from 'rowcast/query';
import {
  Customer,
  Defect,
  ITEMS,
  Money,
  Order,
  ORDERS,
  Outage,
  REFUNDS,
  shape,
  Status,
  Story,
} from '../../query/model';
import { expectError, failure } from '../../support/checks';
import { expectRows, type Shop } from './suite';

const [first, second, third, fourth] = ORDERS;

export function stepSpecs(shop: Shop): void {
  describe('steps', () => {
    it('filter by nested fields, enums and injections, and mix with the SQL forms', async () => {
      const large = shop.orders.where((o) => and(gt(o.total, '100'), isIn(o.customer.country, ['NZ', 'AU'])));
      await expectRows(
        large.orderBy((o) => desc(o.id)),
        [third, second],
      );
      const paid = shop.orders
        .where('quantity > 10')
        .where((o) => and(eq(o.status, Status.Paid), le(o.fee, new Money(200n))));
      await expectRows(
        paid.select('id').select((r) => r.id),
        [2n],
      );
      await expectRows(
        shop.orders.where((o) => eq(o.payer, first.customer)),
        [second],
      );
    });

    it('select objects, tuples, spreads and single values, which come back as themselves', async () => {
      const one = shop.orders.where((o) => eq(o.id, 1n));
      await expectRows(
        one.select((o) => ({
          'a.b`c': o.status,
          deep: { fee: o.fee, pair: [o.customer, o.payer.city] },
          ['__proto__']: o.id,
        })),
        [{ 'a.b`c': Status.Open, deep: { fee: new Money(100n), pair: [first.customer, null] }, ['__proto__']: 1n }],
      );
      await expectRows(
        one.select((o) => o.customer),
        [first.customer],
      );
      await expectRows(
        one.select((o) => o.payer),
        [null],
      );
      await expectRows(
        one.select((o) => ({ ...o.customer, id: o.id })),
        [{ country: 'NZ', city: 'Auckland', id: 1n }],
      );
    });

    it('sort by several keys, with nulls where they are asked for, and an enum by its stored name', async () => {
      const ids = (ordering) => shop.orders.orderBy(ordering).select((o) => o.id);
      await expectRows(
        ids((o) => [o.customer.city, desc(o.id)]),
        [3n, 4n, 1n, 2n],
      );
      await expectRows(
        ids((o) => [q.lit(2), q.asc(o.customer.city, { nulls: 'last' }), o.id]),
        [1n, 4n, 2n, 3n],
      );
      await expectRows(
        ids((o) => [desc(o.status), q.sql(t.long)`-${o.id}`]),
        [4n, 3n, 2n, 1n],
      );
    });

    it('drop repeats, and unite by property whatever the columns', async () => {
      const countries = shop.orders.select((o) => o.customer.country).distinct();
      await expectRows(
        countries.orderBy((country) => country),
        ['AU', 'NZ'],
      );
      const sold = shop.orders.where((o) => eq(o.id, 1n)).select((o) => ({ amount: o.total, orderId: o.id }));
      const all = shop.refunds.union(sold).orderBy((r) => r.amount);
      await expectRows(
        all.select((r) => [r.orderId, r.amount]),
        [
          [9n, '1.00'],
          [2n, '5.50'],
          [2n, '10.00'],
          [1n, '50.00'],
        ],
      );
      expect(await shop.orders.union(shop.orders).count()).to.equal(8);
    });

    it('explode arrays and maps, also twice and inside an expression', async () => {
      const pairs = shop.orders.explode((o) => o.tags).orderBy(([o, tag]) => [o.id, tag]);
      await expectRows(pairs, [
        [first, 'a'],
        [first, 'b'],
        [second, 'b'],
      ]);
      const crossed = shop.orders.select((o) => {
        const entry = q.explode(o.stock);
        return [entry.key, entry.value, q.upper(q.explodeOuter(o.tags))];
      });
      await expectRows(
        crossed.orderBy((r) => r),
        [
          ['x', 1, 'A'],
          ['x', 1, 'B'],
          ['x', 5, null],
          ['y', 6, null],
        ],
      );
    });

    it('aggregate groups', async () => {
      const groups = shop.orders
        .groupBy((o) => ({ country: o.customer.country }))
        .agg((o) => ({
          n: count(),
          notes: count(o.note),
          cities: q.countDistinct(o.customer.city),
          total: sum(o.total),
          fees: sum(o.fee),
          mean: q.avg(o.total),
          each: q.div(sum(o.quantity), count()),
          status: max(o.status),
          since: min(o.at),
          payer: max(o.payer.city),
          median: q.sql(t.double)`percentile(${o.quantity}, 0.5)`,
          shout: q.lower(o.customer.country),
          place: over(q.rank(), { orderBy: desc(count()) }),
        }));
      const common = { fees: new Money(800n), each: 80 / 3, status: Status.Void, since: first.at, payer: null };
      await expectRows(
        groups.where((g) => gt(g.n, 1)),
        [
          {
            country: 'NZ',
            n: 3,
            notes: 2,
            cities: 1,
            total: '300.25',
            mean: '100.083333',
            ...common,
            median: 30,
            shout: 'nz',
            place: 1,
          },
        ],
      );
      const byCustomer = shop.orders
        .groupBy((o) => ({ who: o.customer, one: q.lit(7) }))
        .agg((o) => ({ ids: q.collectList(o.id) }));
      await expectRows(
        byCustomer.where((g) => eq(g.who.country, 'AU')),
        [{ who: second.customer, one: 7, ids: [2n] }],
      );
    });

    it('aggregate everything, which may be nothing', async () => {
      const totals = (o) => ({ n: count(), units: sum(o.quantity), ids: q.coalesce(sum(o.id), 0n), last: max(o.day) });
      await expectRows(shop.orders.agg(totals), [{ n: 4, units: 100, ids: 10n, last: '2024-02-29' }]);
      await expectRows(shop.orders.limit(0).agg(totals), [{ n: 0, units: null, ids: 0n, last: null }]);
      await expectRows(
        shop.orders.limit(0).agg((o) => q.plus(sum(q.when(gt(o.id, 1n), 1, 0)), 1)),
        [null],
      );
    });

    it('narrow a family to a class and its subclasses, and a union to a tag', async () => {
      await expectRows(
        shop.items
          .ofType(Defect)
          .where((d) => le(d.priority, 2))
          .orderBy((d) => d.id),
        [ITEMS[2], ITEMS[3]],
      );
      await expectRows(shop.items.ofType(Story), [ITEMS[1]]);
      await expectRows(
        shop.items
          .ofType(Defect)
          .ofType(Outage)
          .select((o) => o.minutes),
        [20],
      );
      const type = t.struct({ id: t.int, shape: t.nullable(shape) });
      const rows = [
        { id: 1, shape: { kind: 'circle', r: 1.5 } },
        { id: 2, shape: { kind: 'square', side: 2 } },
        { id: 3, shape: null },
      ] as const;
      const drawn = await shop.spark.createDataset(type, rows);
      await expectRows(
        drawn
          .orderBy((d) => d.id)
          .select((d) => [d.shape.kind, q.isType(d.shape, 'circle'), q.ofType(d.shape, 'square').side]),
        [
          ['circle', true, null],
          ['square', false, 2],
          [null, null, null],
        ],
      );
      await expectRows(drawn.select((d) => d.shape).ofType('circle'), [rows[0].shape]);
      const bare = await shop.spark.createDataset(t.union('kind', { on: t.struct({}), off: t.struct({}) }), [
        { kind: 'on' },
        { kind: 'off' },
      ]);
      await expectRows(
        bare.where((b) => eq(b.kind, 'off')),
        [{ kind: 'off' }],
      );
    });

    it('give a result that can be a view, with the columns of its properties', async () => {
      await shop.orders.select((o) => ({ state: o.status, who: o.customer })).createOrReplaceTempView('typed_result');
      const read = shop.spark.sql("SELECT who.* FROM typed_result WHERE state = 'Void'").as(Customer);
      await expectRows(read, [fourth.customer]);
    });

    it('give a result with an encoder, which writes what the result holds', async () => {
      const pairs = shop.orders.leftJoin(shop.refunds, (o, r) => eq(o.id, r.orderId));
      const values = await pairs.collect();
      deepStrictEqual(pairs.encoder.fromIPC(pairs.encoder.toIPC(values)), values);
      expect(encoderFor(shop.orders.agg((o) => ({ n: count(), total: sum(o.total) })).encoder).schema.toDDL()).to.equal(
        'n BIGINT NOT NULL,total DECIMAL(20,2)',
      );
    });

    it('need to know the columns of rows', async () => {
      const rows = shop.spark.sql('SELECT 1 AS n UNION ALL SELECT 2');
      expectError(() => rows.where((r) => eq(r.n, 1)), { code: 'INVALID_QUERY', says: /as\(Class\)/ });
      await expectRows(
        rows
          .as(await rows.schema())
          .where((r) => gt(r.n, 1))
          .select((r) => r.n),
        [2],
      );
    });
  });

  describe('joins', () => {
    const on = (o, r) => eq(o.id, r.orderId);
    const inOrder = ([o, r]) => [o.id, r.amount];
    const matched = [
      [second, REFUNDS[1]],
      [second, REFUNDS[0]],
    ];

    it('give tuples of instances, with null for a missing side', async () => {
      const { orders, refunds } = shop;
      const left = [[first, null], ...matched, [third, null], [fourth, null]];
      await expectRows(orders.join(refunds, on).orderBy(inOrder), matched);
      await expectRows(orders.leftJoin(refunds, on).orderBy(inOrder), left);
      await expectRows(orders.rightJoin(refunds, on).orderBy(inOrder), [[null, REFUNDS[2]], ...matched]);
      await expectRows(orders.fullJoin(refunds, on).orderBy(inOrder), [[null, REFUNDS[2]], ...left]);
    });

    it('give the left type when semi or anti', async () => {
      await expectRows(shop.orders.semiJoin(shop.refunds, on), [second]);
      await expectRows(shop.orders.antiJoin(shop.refunds, on).orderBy('id'), [first, third, fourth]);
    });

    it('join a dataset with itself, and chain', async () => {
      const { orders, refunds } = shop;
      const chain = orders
        .join(orders, (a, b) => eq(q.plus(a.id, 1n), b.id))
        .leftJoin(refunds, ([, b], r) => q.sql(t.boolean)`${b.id} = ${r.orderId}`)
        .join(
          orders.select((o) => o.id),
          ([[a]], id) => eq(a.id, id),
        )
        .groupBy(([[[a, b]]]) => ({ a: a.id, b: b.status }))
        .agg(([[, r]]) => ({ refunded: sum(r.amount) }));
      await expectRows(chain.orderBy('a'), [
        { a: 1n, b: Status.Paid, refunded: '15.50' },
        { a: 2n, b: Status.Paid, refunded: null },
        { a: 3n, b: Status.Void, refunded: null },
      ]);
    });
  });

  describe('windows', () => {
    it('find the latest row for each key', async () => {
      const place = (o) => over(q.rowNumber(), { partitionBy: o.customer.country, orderBy: desc(o.at) });
      const latest = shop.orders.where((o) => eq(place(o), 1)).orderBy((o) => o.id);
      await expectRows(latest, [second, fourth]);
      deepStrictEqual((await latest.schema()).fields.length, encoderFor(Order).schema.fields.length);
    });

    it('rank, look back and ahead, and run aggregates', async () => {
      const rows = shop.orders.select((o) => [
        o.id,
        over(q.rank(), { orderBy: o.status }),
        over(q.denseRank(), { orderBy: o.status }),
        over(q.lag(o.status), { orderBy: o.id }),
        over(q.lead(o.fee, 2), { orderBy: o.id }),
        over(sum(o.total), { orderBy: o.id }),
        over(q.avg(o.quantity), { orderBy: o.id, rows: [-1, 0] }),
        over(count(), { orderBy: o.id, rows: [0, Infinity] }),
        over(max(o.id), { partitionBy: [o.customer.country] }),
      ]);
      await expectRows(
        rows.orderBy(([id]) => id),
        [
          [1n, 1, 1, null, new Money(300n), '50.00', 10, 4, 4n],
          [2n, 2, 2, Status.Open, new Money(400n), '150.01', 15, 3, 2n],
          [3n, 2, 2, Status.Paid, null, '400.51', 25, 2, 4n],
          [4n, 4, 3, Status.Paid, null, '400.26', 35, 1, 4n],
        ],
      );
    });
  });

  describe('data that only resembles its class', () => {
    const stored = Schema.fromDDL(
      'extra int, N int, day date, at timestamp, wall timestamp_ntz, seconds bigint, ' +
        'part struct<b: int, a: int, c: int>, list array<struct<a: int>>, lookup map<int, int>',
    );
    const part = t.struct({ a: t.long, b: t.string, lost: t.nullable(t.int) });
    const wanted = t.struct({
      n: t.string,
      day: t.timestamp,
      at: t.timestampNtz,
      wall: t.timestampMicros,
      seconds: t.timestamp,
      part: t.nullable(part),
      list: t.array(t.struct({ a: t.double })),
      lookup: t.map(t.string, t.long),
      lost: t.nullable(t.string),
    });
    const load = async () => {
      // The times fall in the hours that the test server's clocks repeat and skip.
      const row = {
        extra: 0,
        day: '2024-03-10',
        at: new Date('2024-11-03T04:45:00.001Z'),
        wall: '2024-03-10T02:30:00.000001',
        seconds: 86_400n,
      };
      const type = t.struct({
        extra: t.int,
        N: t.int,
        day: t.date,
        at: t.timestamp,
        wall: t.timestampNtz,
        seconds: t.long,
        part: t.nullable(t.struct({ b: t.int, a: t.int, c: t.int })),
        list: t.array(t.struct({ a: t.int })),
        lookup: t.map(t.int, t.int),
      });
      const rows = [
        { ...row, N: 9, part: { b: 1, a: 2, c: 3 }, list: [{ a: 4 }], lookup: new Map([[5, 6]]) },
        { ...row, N: 10, part: null, list: [], lookup: new Map() },
      ];
      return (await shop.spark.createDataset(type, rows)).as(wanted, { missing: 'null' });
    };

    it('is seen by a query as it is by a reader', async () => {
      const data = await load();
      const read = await data.orderBy('n').collect();
      await expectRows(
        data.select((row) => [row]).orderBy(([row]) => desc(row.n)),
        read.map((row) => [row]),
      );
      const small = data.where((row) => and(q.lt(row.n, '2'), q.isNull(row.lost)));
      await expectRows(small, [read[1]]);
      expect((await small.schema()).fields.map(({ name }) => name)).to.eql(stored.fields.map(({ name }) => name));
    });

    it('is refused, or checked at each row, where a value would change', async () => {
      const fractions = shop.spark.sql('SELECT CAST(id AS DOUBLE) / 2 AS n FROM range(2)');
      const whole = t.struct({ n: t.int });
      await failure(
        fractions
          .as(whole)
          .where((r) => eq(r.n, 0))
          .count(),
        'CANNOT_UP_CAST_DATATYPE',
      );
      const error = await fractions
        .as(whole, { cast: 'checked' })
        .select((r) => r.n)
        .collect()
        .catch((thrown) => thrown);
      expect(error.message).to.match(/would change as int|OVERFLOW/);
    });
  });
}
