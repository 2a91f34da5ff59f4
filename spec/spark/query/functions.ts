import { expect } from 'chai';
import { t } from 'rowcast';
import * as q from 'rowcast/query';
import { Customer, Money, Order, ORDERS, Status } from '../../query/model';
import { failure } from '../../support/checks';
import { expectRows, expectValues, type Shop } from './suite';

const HOSTILE = '\'; DROP TABLE x; -- ${env:HOME} \\ ` " :name ? \u0000 😀';

export function functionSpecs(shop: Shop): void {
  const order = (id: bigint) => shop.orders.where((o) => q.eq(o.id, id));

  describe('functions', () => {
    it('carry a constant of any type unchanged, and never as SQL', async () => {
      const constants: [unknown, unknown?][] = [
        [HOSTILE],
        [''],
        [0],
        [-0],
        [NaN],
        [2 ** 40],
        [0.1],
        [-(2n ** 63n)],
        [10n ** 30n],
        [false],
        [new Date('2024-11-03T04:45:00.001Z')],
        [Uint8Array.of(0, 255)],
        [-128, t.byte],
        [300, t.short],
        [0.5, t.float],
        ['0.00', t.decimal(2, 2)],
        ['-12.50', t.decimal(38, 2)],
        ['0001-01-01', t.date],
        ['2024-03-10T02:30:00', t.timestampNtz],
        [-5n, t.dayTimeInterval],
        [null, t.nullable(Customer)],
        [[], t.array(t.date)],
        [ORDERS[2], Order],
      ];
      await expectValues(order(1n), () =>
        Object.fromEntries(
          constants.map(([value, type], at) => [`c${at}`, [q.lit(value as never, type as never), value]]),
        ),
      );
      await expectValues(order(1n), (o) => ({
        sql: [q.sql(t.string)`concat(${o.customer.country}, ${HOSTILE})`, `NZ${HOSTILE}`],
      }));
      const quoted = await order(1n)
        .select((o) => q.sql(t.string)`'${o.id}'`)
        .collect()
        .catch((thrown) => thrown);
      expect(quoted.message).to.match(/inside quotes/);
    });

    it('compare without rounding', async () => {
      await expectValues(order(2n), (o) => ({
        above: [q.gt(o.total, '100.005'), true],
        below: [q.lt(o.total, '100.0100000000000000000000000000000000000000001'), true],
        equal: [q.eq(o.total, '100.014'), false],
        fraction: [q.ge(o.quantity, 20.5), false],
        huge: [q.lt(o.id, 2n ** 70n), true],
        float: [q.eq(q.lit(0.1, t.float), 0.1), false],
        intAndFloat: [q.eq(q.lit(2 ** 24 + 1), q.lit(2 ** 24, t.float)), false],
        between: [q.between(o.day, '2024-02-27', o.day), true],
        none: [q.isIn(o.id, []), false],
        unknown: [q.not(q.eq(o.note, 'a')), null],
        many: [q.or(...Array.from({ length: 500 }, (_, at) => q.eq(o.quantity, at))), true],
      }));
    });

    it('compute with numbers', async () => {
      await expectValues(order(2n), (o) => ({
        plus: [q.plus(o.quantity, 0.5), 20.5],
        minus: [q.minus('1', o.total), '-99.01'],
        times: [q.times(o.total, o.quantity), '2000.20'],
        long: [q.times(o.id, q.plus(o.quantity, 1)), 42n],
        vast: [q.times(o.id, 10n ** 30n), 2n * 10n ** 30n],
        div: [q.div(o.id, 8n), 0.25],
        exact: [q.div(o.total, '3'), '33.336667'],
        mod: [q.mod(q.negate(o.quantity), 7), -6],
        abs: [q.abs(q.negate(o.id)), 2n],
        absDecimal: [q.abs(q.negate(o.total)), '100.01'],
        round: [q.round(q.lit('-2.45', t.decimal(3, 2)), 1), '-2.5'],
        roundDouble: [q.round(q.lit(2.5)), 3],
        floor: [q.floor(o.total), '100'],
        ceil: [q.ceil(q.lit(1.5)), 2],
        floorHuge: [q.floor(q.lit(1e300)), 1e300],
        floorNaN: [q.floor(q.lit(NaN)), NaN],
        sqrt: [q.sqrt(q.pow(o.quantity, 2)), 20],
        ln: [q.ln(q.exp(q.lit(0))), 0],
        cast: [q.cast(o.total, t.double), 100.01],
        stored: [q.cast(o.fee, t.int), 200],
        text: [q.cast(o.at, t.string), '2024-02-27 12:34:56.789'],
        greatest: [q.greatest(o.quantity, 20.5), 20.5],
        least: [q.least(o.fee, new Money(1n)), new Money(1n)],
        nothing: [q.plus(q.length(o.note), 1), null],
      }));
    });

    it('choose', async () => {
      await expectValues(order(2n), (o) => ({
        enum: [q.when(q.gt(o.id, 5n), o.status, Status.Void), Status.Void],
        nested: [q.when(q.gt(o.id, 5n), 'big', q.when(q.gt(o.id, 1n), 'middle', 'small')), 'middle'],
        open: [q.when(q.isNotNull(o.note), o.id), null],
        wider: [q.when(q.isNull(o.note), '0.125', o.total), '0.125'],
        coalesce: [q.coalesce(o.note, o.payer.city, 'none'), 'Auckland'],
        struct: [q.coalesce(o.payer, o.customer), ORDERS[1].payer],
      }));
    });

    it('take long chains, and say when one nests too deeply', async () => {
      const chain = (length: number, start, next) => Array.from({ length }, (_, at) => at).reduce(next, start);
      await expectValues(order(2n), (o) => ({
        cases: [chain(150, q.lit(-1), (rest, at) => q.when(q.eq(o.quantity, at), at * 2, rest)), 40],
        total: [chain(30, o.quantity, (sum) => q.plus(sum, o.quantity)), 620],
      }));
      await failure(
        order(2n)
          .select((o) => chain(200, o.note, (text) => q.upper(text)))
          .collect(),
        'LIMIT_EXCEEDED',
      );
    });

    it('take every NaN for the largest number, whatever its sign bit', async () => {
      const [signed] = new Float64Array(BigUint64Array.of(0xfff8_0000_0000_0000n).buffer);
      const numbers = await shop.spark.createDataset(t.double, [signed, 1]);
      await expectRows(
        numbers.where((n) => q.gt(n, 5)),
        [NaN],
      );
      await expectRows(
        numbers.orderBy((n) => n),
        [1, NaN],
      );
      await expectValues(order(2n), () => ({ computed: [q.gt(q.sqrt(q.lit(-1)), 5), true] }));
    });

    it('work on strings', async () => {
      await expectValues(order(4n), (o) => ({
        tests: [
          [q.startsWith(o.note, 'a.'), q.endsWith(o.note, '😀'), q.contains(o.note, '%')],
          [true, true, false],
        ],
        like: [q.like(o.note, 'a_b%'), true],
        matches: [q.matches(o.note, '^[ab]\\.'), true],
        length: [q.length(o.note), 5],
        cases: [q.concat(q.upper(o.note), '-', q.lower(o.status)), 'A.B.😀-void'],
        trim: [q.trim(q.lit(' a ')), 'a'],
        substring: [
          [q.substring(o.note, 3, 1), q.substring(o.note, -1)],
          ['b', '😀'],
        ],
        replace: [q.replace(o.note, '.', '$1'), 'a$1b$1😀'],
        split: [q.split(o.note, '.'), ['a', 'b', '😀']],
        nothing: [q.concat(o.note, o.payer.city), null],
      }));
    });

    it('work on dates and wall-clock times', async () => {
      const wall = q.lit('2024-03-10T02:30:15.5', t.timestampNtz);
      await expectValues(order(4n), (o) => ({
        parts: [
          [q.year(o.day), q.quarter(o.day), q.month(o.day), q.dayOfMonth(o.day), q.dayOfWeek(o.day)],
          [2024, 1, 2, 29, 5],
        ],
        clock: [
          [q.hour(wall), q.minute(wall), q.second(wall), q.toDate(wall)],
          [2, 30, 15, '2024-03-10'],
        ],
        later: [
          [q.addDays(o.day, o.quantity), q.addMonths(o.day, 12)],
          ['2024-04-09', '2025-02-28'],
        ],
        laterWall: [
          [q.addDays(wall, -1), q.addMonths(wall, 1)],
          ['2024-03-09T02:30:15.5', '2024-04-10T02:30:15.5'],
        ],
        days: [
          [q.daysBetween('2024-01-01', o.day), q.daysBetween(o.day, wall)],
          [59, 10],
        ],
        start: [
          [q.startOf(o.day, 'week'), q.startOf(wall, 'hour'), q.startOf(wall, 'year')],
          ['2024-02-26', '2024-03-10T02:00:00', '2024-01-01T00:00:00'],
        ],
      }));
    });

    it("take a timestamp in the session's zone", async () => {
      await shop.spark.conf.set('spark.sql.session.timeZone', 'Pacific/Auckland');
      try {
        await expectValues(order(4n), (o) => ({
          hour: [q.hour(o.at), 1],
          day: [q.toDate(o.at), '2024-03-01'],
          start: [q.startOf(o.at, 'day'), new Date('2024-02-29T11:00:00Z')],
          later: [q.addDays(o.at, 1), new Date('2024-03-01T12:34:56.789Z')],
        }));
      } finally {
        await shop.spark.conf.unset('spark.sql.session.timeZone');
      }
    });

    it('take the types that stand for a count of time, or for digits', async () => {
      const at = new Date('2024-11-03T04:45:00.001Z');
      const nanos = BigInt(at.getTime()) * 1_000_000n;
      const stored = t.struct({ a: t.timestamp, b: t.timestamp, c: t.timestampNtz, d: t.int, e: t.long, f: t.long });
      const wanted = t.struct({
        a: t.epochMillis,
        b: t.nanos,
        c: t.epochMillis,
        d: t.date,
        e: t.longAsString,
        f: t.epochMillis,
      });
      const row = { a: at, b: at, c: '2024-11-03T04:45:00.001', d: 1, e: -7n, f: BigInt(at.getTime()) };
      const data = await shop.spark.createDataset(stored, [row]);
      await expectValues(data.as(wanted, { cast: 'checked' }), (r) => ({
        read: [r, { a: at, b: nanos, c: at, d: '1970-01-02', e: '-7', f: at }],
        tests: [
          [q.eq(r.a, at), q.gt(r.b, nanos - 1n), q.lt(r.e, '-10')],
          [true, true, false],
        ],
        dates: [
          [q.year(r.f), q.cast(r.f, t.timestamp), q.cast(r.b, t.timestamp)],
          [2024, at, at],
        ],
        digits: [
          [q.plus(r.e, '1'), q.abs(r.e)],
          ['-6', '7'],
        ],
      }));
      const asSeconds = data.as(t.struct({ f: t.timestamp })).select((r) => r.f);
      expect(await asSeconds.collect().catch((thrown) => thrown.message)).to.match(/t\.epochMillis/);
    });

    it('look into arrays, sets and maps', async () => {
      const states = q.lit(new Set([Status.Paid]), t.set(t.enum(Status)));
      await expectValues(order(1n), (o) => ({
        sizes: [
          [q.size(o.tags), q.size(o.stock), q.size(q.lit(null, t.nullable(t.array(t.int))))],
          [2, 1, null],
        ],
        elements: [
          [q.element(o.tags, 1), q.element(o.tags, 2), q.element(o.tags, -1)],
          ['b', null, null],
        ],
        values: [
          [q.element(o.stock, 'x'), q.element(o.stock, o.note)],
          [1, null],
        ],
        members: [
          [q.contains(o.tags, 'a'), q.contains(o.tags, o.note), q.contains(q.mapValues(o.stock), 1.5)],
          [true, false, false],
        ],
        keys: [
          [q.hasKey(o.stock, 'x'), q.hasKey(o.stock, 'y'), q.mapKeys(o.stock)],
          [true, false, ['x']],
        ],
        set: [
          [q.contains(states, Status.Paid), q.element(states, 0)],
          [true, Status.Paid],
        ],
        field: [q.element(q.lit([ORDERS[1].customer], t.array(Customer)), 0).city, 'Perth'],
      }));
    });
  });

  for (const isAnsi of [true, false]) {
    describe(`with ANSI mode ${isAnsi ? 'on' : 'off'}`, () => {
      before(() => shop.spark.conf.set('spark.sql.ansi.enabled', isAnsi));
      after(() => shop.spark.conf.unset('spark.sql.ansi.enabled'));

      it('overflow and division by zero are errors', async () => {
        const most = '9'.repeat(38);
        const queries = [
          shop.orders.select((o) => q.times(o.quantity, 2 ** 30)),
          shop.orders.select((o) => q.plus(q.length(o.note), 2 ** 31 - 1)),
          shop.orders.select((o) => q.minus(-(2n ** 63n), o.id)),
          shop.orders.select((o) => q.times(q.floor(o.total), most)),
          shop.orders.select((o) => q.div(o.id, q.minus(o.id, 2n))),
          shop.orders.select((o) => q.mod(o.total, '0')),
          shop.orders.agg((o) => q.sum(q.minus(2n ** 63n - 1n, o.id))),
          shop.orders.agg(() => q.sum(q.lit(most, t.decimal(38)))),
        ];
        for (const [at, query] of queries.entries()) {
          const outcome = await query.collect().catch((thrown) => thrown.message);
          expect(outcome, `query ${at}`).to.match(/overflow|by zero|out.of.range|too large/i);
        }
      });

      it('a null operand gives null', async () => {
        const lengths = shop.orders.orderBy('id').select((o) => q.div(q.times(q.length(o.note), 2), 4));
        await expectRows(lengths, [3, null, null, 2.5]);
        await expectRows(
          order(2n).agg((o) => [q.sum(q.length(o.note)), q.avg(o.total)]),
          [[null, '100.010000']],
        );
      });
    });
  }
}
