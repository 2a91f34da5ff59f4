// Runs three of TPC-H's queries in the typed API, and checks each against its SQL.
import { deepStrictEqual } from 'node:assert';
import type { Dataset, SparkSession } from 'rowcast/spark';
import { withSpark } from './spark/session';
import * as queries from './tpch/queries';
import { Customer, generate, LineItem, Order } from './tpch/tables';

async function compare<T>(spark: SparkSession, title: string, typed: Dataset<T>, sql: string): Promise<void> {
  const cellsOf = async (dataset: Dataset<T> | ReturnType<SparkSession['sql']>) =>
    (await dataset.toDF().collect()).map((row) => row.toObject());
  const rows = await cellsOf(typed);
  deepStrictEqual(rows, await cellsOf(spark.sql(sql)));
  console.log(`${title}: the same ${rows.length} row(s) as its SQL.\n${await typed.show()}`);
}

async function report(spark: SparkSession): Promise<void> {
  const data = generate(3000);
  const tables = {
    customers: await spark.createDataset(Customer, data.customers),
    orders: await spark.createDataset(Order, data.orders),
    items: await spark.createDataset(LineItem, data.items),
  };
  await tables.customers.createOrReplaceTempView('customer');
  await tables.orders.createOrReplaceTempView('orders');
  await tables.items.createOrReplaceTempView('lineitem');
  await compare(spark, 'Query 1', queries.pricingSummary(tables), queries.PRICING_SUMMARY);
  await compare(spark, 'Query 3', queries.shippingPriority(tables), queries.SHIPPING_PRIORITY);
  await compare(spark, 'Query 6', queries.revenueChange(tables), queries.REVENUE_CHANGE);
}

void withSpark('4.1', report);
