import { t } from 'rowcast';
import * as q from 'rowcast/query';
import { toEncoder } from '../../lib/encoder/encoder-for';
import { rowOf } from '../../lib/query/expression';
import { aggregationOf, conditionOf, keysOf, orderOf, selectionOf } from '../../lib/query/steps';
import { expectError } from '../support/checks';
import { Item, Order, Parcel } from './model';

const row = (type) => rowOf(toEncoder(type).plan);
const where = (callback, type: unknown = Order) => conditionOf('where', callback, [row(type)]);
const select = (callback, type: unknown = Order) => selectionOf('select', callback, row(type));
const agg = (keys, callback) => {
  const input = row(Order);
  return aggregationOf(callback, input, keysOf(keys, input));
};
const country = (o) => ({ country: o.customer.country });

const MISTAKES: Record<string, [action: () => unknown, says: RegExp][]> = {
  INVALID_QUERY: [
    [() => where((o) => o.id === 7n), /found false.*Use eq/],
    [() => where((o) => q.and(q.eq(o.id, 7n), !o.note as never)), /and takes a column.*found false/],
    [() => select((o) => ({ big: o.id === 7n })), /found false/],
    [() => where((o) => o.quantity > 7), /JavaScript's own operators.*column quantity/],
    [() => select((o) => `${o.note}!`), /JavaScript's own operators/],
    [() => where(() => {}), /needs a return/],
    [() => where(async (o) => q.eq(o.id, 7n)), /cannot be async/],
    [() => select(() => ({ one: 1 })), /use lit/],
    [() => select(() => ({})), /at least one column/],
    [() => where((o) => q.eq(o.note, null)), /Use isNull/],
    [() => where((o) => q.isIn(o.note, ['a', undefined])), /Use isNull/],
    [() => where((o) => q.gt(q.sum(o.total), '1')), /where cannot take sum\(…\). It is an aggregate/],
    [() => select(() => q.count()), /select cannot take count/],
    [() => orderOf((o) => q.max(o.id), row(Order)), /orderBy cannot take max/],
    [() => agg(() => ({ n: q.count() }), country), /groupBy cannot take count/],
    [() => agg((o) => o.id, country), /takes an object of columns/],
    [() => agg(country, (o) => ({ n: q.max(q.sum(o.id)) })), /max cannot take sum/],
    [() => where((o) => q.eq(q.explode(o.tags), 'a')), /belongs in select/],
    [() => select(() => q.rowNumber()), /needs a window/],
    [() => select(() => q.over(q.rank())), /Give orderBy/],
    [() => select((o) => q.over(q.countDistinct(o.id))), /over cannot take countDistinct/],
    [() => select((o) => select(() => o.id)), /from another callback/],
    [() => select(() => q.lit({} as never)), /lit\(value, type\)/],
    [() => q.sql(t.int)('1' as never), /is a tag/],
  ],
  DATATYPE_MISMATCH: [
    [() => where((o) => o.id), /takes a condition, but the column id is stored as bigint/],
    [() => agg(country, (o) => ({ n: q.sum(o.note) })), /sum takes a number or a decimal.*note is stored as string/],
    [() => agg(country, (o) => ({ n: q.avg(o.status) })), /avg takes a number/],
    [() => where((p) => q.eq(p.contents, 1), Parcel), /a Kryo cell/],
    [() => where((p) => q.eq(p, p), Parcel), /a Kryo cell/],
    [() => where((p) => q.isIn(p.contents, [1]), Parcel), /a Kryo cell/],
    [() => orderOf((p) => p.contents, row(Parcel)), /a Kryo cell/],
    [() => where((r) => q.eq(r.v, r.v), t.struct({ v: t.variant })), /a variant/],
    [() => orderOf((r) => r.j, row(t.struct({ j: t.json() }))), /no equality and no order/],
    [() => agg((o) => ({ stock: o.stock }), country), /a map/],
    [() => where((o) => q.eq(o.day, o.note)), /day is stored as date and the column note is stored as string/],
    [() => where((o) => q.startsWith(o.total, '1')), /takes a string/],
    [() => select((o) => q.times(o.total, q.lit(1.5))), /would round/],
    [() => select((o) => q.times(o.fee, 2n)), /through an injection/],
    [() => select((o) => q.coalesce(o.note, o.total)), /stored alike/],
    [() => select((o) => q.year(o.note)), /a date or a timestamp/],
    [() => select((o) => q.hour(o.day)), /takes a timestamp/],
    [() => select((o) => q.cast(o.note, t.int)), /use sql/],
    [() => select((o) => q.size(o.customer)), /an array or a map/],
    [() => where((o) => q.isType(o.customer, Order)), /takes a family/],
  ],
  UNRESOLVED_COLUMN: [
    [
      () => where((o) => q.eq(o.customer.cuntry, 'NZ')),
      /"cuntry" in the column customer. The nearest names are "country"/,
    ],
    [() => select((o) => o.fee.cents), /through an injection/],
    [() => select((o) => o.tags.length), /size\(column\)/],
    [() => select((i) => i.priority, Item), /use ofType/],
  ],
  TYPE_MISMATCH: [
    [() => where((o) => q.eq(o.id, 7)), /at id: Expected a bigint/],
    [() => where((o) => q.gt(o.total, 100)), /at total: Expected a string such as '12.50'/],
    [() => where((o) => q.eq(o.customer, { country: 1, city: null })), /at customer.country/],
  ],
  INVALID_VALUE: [
    [() => where((o) => q.eq(o.status, 9)), /not in the enum/],
    [() => where((o) => q.lt(o.day, '2023-02-29')), /not in the calendar/],
    [() => where((o) => q.lt(o.total, '1,5')), /not a decimal/],
    [() => select((o) => q.plus(o.total, 'one')), /not a decimal/],
  ],
  INVALID_ARGUMENT: [
    [() => where('id = 1'), /a function of the columns/],
    [() => where((o) => q.isIn(o.note, 'abc' as never)), /an array or a Set/],
    [() => select((o) => q.plus(o.id, 1 as never)), /a bigint for plus/],
    [() => select((o) => q.over(q.sum(o.id), { orderBy: o.id, rows: [1, 2] })), /around 0/],
    [() => select((o) => q.over(q.sum(o.id), { partitonBy: o.id } as never)), /no option/],
    [() => select((o) => q.startOf(o.day, 'hour')), /unit of startOf/],
  ],
  MISSING_AGGREGATION: [[() => agg(country, (o) => ({ city: o.customer.city })), /column customer.city outside/]],
  COLUMN_ALREADY_EXISTS: [
    [() => select((o) => ({ id: o.id, ID: o.id })), /ignores case/],
    [() => agg(country, () => ({ country: q.count() })), /Two columns are named "country"/],
  ],
  UNKNOWN_VARIANT: [[() => where((i) => q.isType(i, Order), Item), /Order is none of the family's variants/]],
};

describe('a step that the compiler could not check', () => {
  for (const [code, mistakes] of Object.entries(MISTAKES)) {
    for (const [action, says] of mistakes) {
      it(`fails when it is built: ${code} ${says}`, () => void expectError(action, { code, says }));
    }
  }
});
