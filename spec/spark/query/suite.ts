import { deepStrictEqual } from 'node:assert';
import type { Dataset, SparkSession } from 'rowcast/spark';
import { Item, ITEMS, Order, ORDERS, Refund, REFUNDS } from '../../query/model';

/** A session, with the model's rows as datasets. Use it in tests only, as it is filled in `before`. */
export interface Shop {
  spark: SparkSession;
  orders: Dataset<Order>;
  refunds: Dataset<Refund>;
  items: Dataset<Item>;
}

/** Inside `describe`, after the hook that connects. */
export function shopOf(session: { spark: SparkSession }): Shop {
  const shop = {} as Shop;
  before(async () => {
    const { spark } = session;
    shop.spark = spark;
    shop.orders = await spark.createDataset(Order, ORDERS);
    shop.refunds = await spark.createDataset(Refund, REFUNDS);
    shop.items = await spark.createDataset(Item, ITEMS);
  });
  return shop;
}

/** Prototypes and −0 count. */
export async function expectRows<T>(dataset: Dataset<T>, expected: unknown[]): Promise<void> {
  deepStrictEqual(await dataset.collect(), expected);
}

/** `cases` gives an expression and its expected value under each name. They run as one query, on one row. */
export async function expectValues<T>(
  row: Dataset<T>,
  cases: (row) => Record<string, [unknown, unknown]>,
): Promise<void> {
  let expected = {};
  const computed = row.select((columns) => {
    const entries = Object.entries(cases(columns));
    expected = Object.fromEntries(entries.map(([name, [, value]]) => [name, value]));
    return Object.fromEntries(entries.map(([name, [expression]]) => [name, expression])) as never;
  });
  await expectRows(computed, [expected]);
}
