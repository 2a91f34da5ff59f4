import { dirname, join } from 'node:path';
import { Encodable, Field, t, type Class } from 'rowcast';
import { readParquet } from 'rowcast/files';
import { makeOrders, Order } from '../workloads/orders';

export interface Dataset {
  readonly name: string;
  readonly type: Class<object>;
  readonly rows: object[];
}

const ROWS = 500_000;

/** Three million flights, as Polars wrote them with ZSTD. */
export const FLIGHTS_FILE = join(dirname(require.resolve('vega-datasets')), '..', 'data', 'flights-3m.parquet');

@Encodable()
export class Flight {
  @Field(t.timestamp) date!: Date;
  @Field(t.int) delay!: number;
  @Field(t.int) distance!: number;
  @Field(t.string) origin!: string;
  @Field(t.string) destination!: string;
}

/** Polars stored the flights' integers in 64 bits. */
export const READ_OPTIONS = { cast: 'checked' } as const;

export function orders(): Dataset {
  return { name: 'nested orders', type: Order, rows: makeOrders(ROWS) };
}

export async function flights(): Promise<Dataset> {
  const rows = await readParquet(FLIGHTS_FILE, Flight, READ_OPTIONS).limit(ROWS).toArray();
  return { name: 'flights', type: Flight, rows };
}
