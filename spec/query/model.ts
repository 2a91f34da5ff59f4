import { Discriminator, Encodable, Field, Injection, Kryo, t } from 'rowcast';

export enum Status {
  Open,
  Paid,
  Void,
}

export class Money {
  constructor(readonly cents: bigint) {}
}

export const money = Injection.of(
  t.long,
  (value: Money) => value.cents,
  (cents) => new Money(cents),
);

@Encodable()
export class Customer {
  @Field(t.string) country!: string;
  @Field(t.nullable(t.string), { name: 'home town' }) city!: string | null;
}

@Encodable()
export class Order {
  @Field(t.long) id!: bigint;
  @Field(t.decimal(10, 2), { name: 'order.total' }) total!: string;
  @Field(t.int) quantity!: number;
  @Field(t.enum(Status)) status!: Status;
  @Field(money) fee!: Money;
  @Field(t.timestamp) at!: Date;
  @Field(t.date) day!: string;
  @Field(Customer) customer!: Customer;
  @Field(t.nullable(Customer)) payer!: Customer | null;
  @Field(t.optional(t.string)) note?: string;
  @Field(t.array(t.string)) tags!: string[];
  @Field(t.map(t.string, t.int)) stock!: Map<string, number>;

  describe(): string {
    return `${this.id}`;
  }
}

@Encodable()
export class Refund {
  @Field(t.long, { name: 'id' }) orderId!: bigint;
  @Field(t.decimal(6, 2)) amount!: string;
}

@Encodable()
export class Parcel {
  @Field(t.int) id!: number;
  @Kryo() contents!: unknown;
}

@Discriminator({ variants: () => [Defect, Outage, Story] })
export abstract class Item {
  @Field(t.int) id!: number;
}

@Encodable()
export class Defect extends Item {
  @Field(t.int) priority!: number;
}

@Encodable()
export class Outage extends Defect {
  @Field(t.int) minutes!: number;
}

@Encodable()
export class Story extends Item {
  @Field(t.string) title!: string;
}

export const shape = t.union('kind', { circle: t.struct({ r: t.double }), square: t.struct({ side: t.int }) });

const make = <T extends object>(target: new () => T, fields: Partial<T>): T => Object.assign(new target(), fields);

const auckland = make(Customer, { country: 'NZ', city: 'Auckland' });
const perth = make(Customer, { country: 'AU', city: 'Perth' });
const nowhere = make(Customer, { country: 'NZ', city: null });

function order(id: number, total: string, status: Status, customer: Customer, more: Partial<Order>): Order {
  const day = `2024-02-${25 + id}`;
  const common = { id: BigInt(id), quantity: 10 * id, fee: new Money(BigInt(100 * id)), day, payer: null };
  const at = new Date(`${day}T12:34:56.789Z`);
  return make(Order, { ...common, total, status, customer, at, tags: [], stock: new Map(), ...more });
}

export const ORDERS = [
  order(1, '50.00', Status.Open, auckland, { tags: ['a', 'b'], stock: new Map([['x', 1]]), note: ' Gift ' }),
  order(2, '100.01', Status.Paid, perth, { payer: auckland, tags: ['b'] }),
  order(3, '250.50', Status.Paid, nowhere, { payer: nowhere, stock: new Map(Object.entries({ x: 5, y: 6 })) }),
  order(4, '-0.25', Status.Void, auckland, { note: 'a.b.😀' }),
];

export const REFUNDS = [
  make(Refund, { orderId: 2n, amount: '10.00' }),
  make(Refund, { orderId: 2n, amount: '5.50' }),
  make(Refund, { orderId: 9n, amount: '1.00' }),
];

export const ITEMS: Item[] = [
  make(Defect, { id: 1, priority: 3 }),
  make(Story, { id: 2, title: 'Once' }),
  make(Outage, { id: 3, priority: 1, minutes: 20 }),
  make(Defect, { id: 4, priority: 2 }),
];
