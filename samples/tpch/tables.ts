// The three tables of TPC-H that its queries 1, 3 and 6 read, with the columns that they use, and a little data.
import { Encodable, Field, t } from 'rowcast';

const amount = t.decimal(15, 2);
const SEGMENTS = ['AUTOMOBILE', 'BUILDING', 'FURNITURE', 'HOUSEHOLD', 'MACHINERY'] as const;

@Encodable()
export class Customer {
  @Field(t.long, { name: 'c_custkey' }) key!: bigint;
  @Field(t.enum(SEGMENTS), { name: 'c_mktsegment' }) segment!: (typeof SEGMENTS)[number];
}

@Encodable()
export class Order {
  @Field(t.long, { name: 'o_orderkey' }) key!: bigint;
  @Field(t.long, { name: 'o_custkey' }) customerKey!: bigint;
  @Field(t.date, { name: 'o_orderdate' }) date!: string;
  @Field(t.int, { name: 'o_shippriority' }) shipPriority!: number;
}

@Encodable()
export class LineItem {
  @Field(t.long, { name: 'l_orderkey' }) orderKey!: bigint;
  @Field(amount, { name: 'l_quantity' }) quantity!: string;
  @Field(amount, { name: 'l_extendedprice' }) price!: string;
  @Field(amount, { name: 'l_discount' }) discount!: string;
  @Field(amount, { name: 'l_tax' }) tax!: string;
  @Field(t.enum(['A', 'N', 'R']), { name: 'l_returnflag' }) returnFlag!: 'A' | 'N' | 'R';
  @Field(t.enum(['F', 'O']), { name: 'l_linestatus' }) status!: 'F' | 'O';
  @Field(t.date, { name: 'l_shipdate' }) shipDate!: string;
}

/** The day on which the data is seen: later shipments are still open. */
const TODAY = '1995-06-17';

/** The same rows on every run. They resemble the benchmark's, and are not those of its generator. */
export function generate(orderCount: number): { customers: Customer[]; orders: Order[]; items: LineItem[] } {
  let state = 1;
  const from = (least: number, most: number): number => {
    state = (state * 48_271) % 2_147_483_647;
    return least + (state % (most - least + 1));
  };
  const day = (since1992: number): string => new Date(Date.UTC(1992, 0, 1 + since1992)).toISOString().slice(0, 10);
  const hundredths = (count: number): string => (count / 100).toFixed(2);

  const customers = Array.from({ length: orderCount / 10 }, (_, at) => ({
    key: BigInt(at),
    segment: SEGMENTS[from(0, 4)],
  }));
  const items: LineItem[] = [];
  const orders = Array.from({ length: orderCount }, (_, at): Order => {
    const ordered = from(0, 2405);
    for (let lines = from(1, 7); lines > 0; lines--) {
      const [quantity, shipped] = [from(1, 50), ordered + from(1, 121)];
      const isReceived = day(shipped + from(1, 30)) <= TODAY;
      items.push({
        orderKey: BigInt(at),
        quantity: String(quantity),
        price: hundredths(quantity * from(90_000, 200_000)),
        discount: hundredths(from(0, 10)),
        tax: hundredths(from(0, 8)),
        returnFlag: isReceived ? (['A', 'R'] as const)[from(0, 1)] : 'N',
        status: day(shipped) > TODAY ? 'O' : 'F',
        shipDate: day(shipped),
      });
    }
    return { key: BigInt(at), customerKey: BigInt(from(0, customers.length - 1)), date: day(ordered), shipPriority: 0 };
  });
  return { customers, orders, items };
}
