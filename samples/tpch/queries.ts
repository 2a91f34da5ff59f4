// TPC-H's queries 1, 3 and 6, each typed and in SQL.
import { and, avg, between, count, desc, eq, ge, gt, le, lt, minus, plus, sum, times } from 'rowcast/query';
import type { Column, Expr } from 'rowcast/query';
import type { Dataset } from 'rowcast/spark';
import type { Customer, LineItem, Order } from './tables';

export interface Tables {
  customers: Dataset<Customer>;
  orders: Dataset<Order>;
  items: Dataset<LineItem>;
}

const discounted = (item: Column<LineItem>): Expr<string> => times(item.price, minus('1', item.discount));

export function pricingSummary({ items }: Tables) {
  return items
    .where((item) => le(item.shipDate, '1998-09-02'))
    .groupBy((item) => ({ returnFlag: item.returnFlag, status: item.status }))
    .agg((item) => ({
      quantity: sum(item.quantity),
      basePrice: sum(item.price),
      discountedPrice: sum(discounted(item)),
      charge: sum(times(discounted(item), plus('1', item.tax))),
      meanQuantity: avg(item.quantity),
      meanPrice: avg(item.price),
      meanDiscount: avg(item.discount),
      items: count(),
    }))
    .orderBy((group) => [group.returnFlag, group.status]);
}

export const PRICING_SUMMARY = `
  SELECT l_returnflag AS returnFlag, l_linestatus AS status,
         sum(l_quantity) AS quantity, sum(l_extendedprice) AS basePrice,
         sum(l_extendedprice * (1 - l_discount)) AS discountedPrice,
         sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)) AS charge,
         avg(l_quantity) AS meanQuantity, avg(l_extendedprice) AS meanPrice, avg(l_discount) AS meanDiscount,
         count(*) AS items
  FROM lineitem
  WHERE l_shipdate <= DATE '1998-12-01' - INTERVAL '90' DAY
  GROUP BY l_returnflag, l_linestatus
  ORDER BY returnFlag, status`;

export function shippingPriority({ customers, orders, items }: Tables) {
  return customers
    .where((customer) => eq(customer.segment, 'BUILDING'))
    .join(orders, (customer, order) => eq(customer.key, order.customerKey))
    .join(items, ([, order], item) => eq(order.key, item.orderKey))
    .where(([[, order], item]) => and(lt(order.date, '1995-03-15'), gt(item.shipDate, '1995-03-15')))
    .groupBy(([[, order]]) => ({ orderKey: order.key, date: order.date, shipPriority: order.shipPriority }))
    .agg(([, item]) => ({ revenue: sum(discounted(item)) }))
    .orderBy((group) => [desc(group.revenue), group.date])
    .limit(10);
}

export const SHIPPING_PRIORITY = `
  SELECT l_orderkey AS orderKey, o_orderdate AS date, o_shippriority AS shipPriority,
         sum(l_extendedprice * (1 - l_discount)) AS revenue
  FROM customer, orders, lineitem
  WHERE c_mktsegment = 'BUILDING' AND c_custkey = o_custkey AND l_orderkey = o_orderkey
    AND o_orderdate < DATE '1995-03-15' AND l_shipdate > DATE '1995-03-15'
  GROUP BY l_orderkey, o_orderdate, o_shippriority
  ORDER BY revenue DESC, date
  LIMIT 10`;

export function revenueChange({ items }: Tables) {
  return items
    .where((item) => and(ge(item.shipDate, '1994-01-01'), lt(item.shipDate, '1995-01-01')))
    .where((item) => and(between(item.discount, '0.05', '0.07'), lt(item.quantity, '24')))
    .agg((item) => ({ revenue: sum(times(item.price, item.discount)) }));
}

export const REVENUE_CHANGE = `
  SELECT sum(l_extendedprice * l_discount) AS revenue
  FROM lineitem
  WHERE l_shipdate >= DATE '1994-01-01' AND l_shipdate < DATE '1994-01-01' + INTERVAL '1' YEAR
    AND l_discount BETWEEN 0.06 - 0.01 AND 0.06 + 0.01 AND l_quantity < 24`;
