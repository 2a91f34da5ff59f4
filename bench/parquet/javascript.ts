import { ParquetReader, ParquetSchema, ParquetWriter } from '@dsnp/parquetjs';
import { asyncBufferFromFile, parquetReadObjects, type SchemaElement } from 'hyparquet';
import { parquetWriteFile } from 'hyparquet-writer';
import { snappyCompressor, snappyUncompressor } from 'hysnappy';
import { readParquet, writeParquet } from 'rowcast/files';
import { Address, Order } from '../workloads/orders';

/** Instances to a Snappy-compressed file, and that file to instances. */
export interface ParquetLibrary {
  readonly name: string;
  write(path: string, orders: Order[]): Promise<unknown>;
  read(path: string): Promise<Order[]>;
}

const rowcast: ParquetLibrary = {
  name: 'rowcast',
  write: (path, orders) => writeParquet(path, Order, orders),
  read: (path) => readParquet(path, Order).toArray(),
};

const required = { repetition_type: 'REQUIRED' } as const;
const string = { ...required, type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
const elements: SchemaElement[] = [
  { name: 'order', num_children: 8 },
  { name: 'id', ...required, type: 'INT32' },
  { name: 'customer', ...string },
  { name: 'total', ...required, type: 'DOUBLE' },
  { name: 'paid', ...required, type: 'BOOLEAN' },
  { name: 'note', ...string, repetition_type: 'OPTIONAL' },
  { name: 'placed', ...required, type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
  { name: 'address', ...required, num_children: 2 },
  { name: 'city', ...string },
  { name: 'zip', ...required, type: 'INT32' },
  { name: 'tags', ...required, num_children: 1, converted_type: 'LIST' },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  { name: 'element', ...string },
];
const COLUMNS = ['id', 'customer', 'total', 'paid', 'note', 'placed', 'address', 'tags'] as const;

/** With explicit types, and the same WebAssembly Snappy that rowcast uses. */
const hyparquet: ParquetLibrary = {
  name: 'hyparquet + hyparquet-writer',
  async write(filename, orders) {
    const columnData = COLUMNS.map((name) => ({ name, data: orders.map((order) => order[name]) }));
    parquetWriteFile({ filename, columnData, schema: elements, compressors: { SNAPPY: snappyCompressor() } });
  },
  async read(path) {
    const file = await asyncBufferFromFile(path);
    const rows = await parquetReadObjects({ file, compressors: { SNAPPY: snappyUncompressor() } });
    return (rows as Order[]).map(instanceOf);
  },
};

const compression = 'SNAPPY';
const schema = new ParquetSchema({
  id: { type: 'INT32', compression },
  customer: { type: 'UTF8', compression },
  total: { type: 'DOUBLE', compression },
  paid: { type: 'BOOLEAN', compression },
  note: { type: 'UTF8', optional: true, compression },
  placed: { type: 'TIMESTAMP_MILLIS', compression },
  address: { fields: { city: { type: 'UTF8', compression }, zip: { type: 'INT32', compression } } },
  tags: { type: 'UTF8', repeated: true, compression },
});

const parquetjs: ParquetLibrary = {
  name: '@dsnp/parquetjs',
  async write(path, orders) {
    const writer = await ParquetWriter.openFile(schema, path);
    for (const order of orders) await writer.appendRow(order as unknown as Record<string, unknown>);
    await writer.close();
  },
  async read(path) {
    const reader = await ParquetReader.openFile(path);
    const cursor = reader.getCursor();
    const orders: Order[] = [];
    for (let row; (row = await cursor.next());) orders.push(instanceOf(row as Order));
    await reader.close();
    return orders;
  },
};

function instanceOf(row: Order): Order {
  const order = new Order();
  order.id = row.id;
  order.customer = row.customer;
  order.total = row.total;
  order.paid = row.paid;
  order.note = row.note ?? null;
  order.placed = row.placed;
  order.address = new Address();
  order.address.city = row.address.city;
  order.address.zip = row.address.zip;
  order.tags = row.tags ?? [];
  return order;
}

export const libraries = [rowcast, hyparquet, parquetjs];
