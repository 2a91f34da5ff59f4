import { instanceToPlain, plainToInstance } from 'class-transformer';
import { Encodable, Field, t, type Class, type TypeLike } from 'rowcast';
import { toEncoder } from '../lib/encoder/encoder-for';
import { medians, printTable, ratio } from './measure';
import { FLECHETTE } from './peers/flechette';
import { ROWCAST } from './peers/peer';
import { checkEqual } from './race';
import { makeOrders, Order } from './workloads/orders';

/** V8 optimises a function that runs once a call only after some thousands of calls. */
const CALLS = 10_000;
const KEYS_A_ROUND = 40_000;

/** Microseconds a call for ours and theirs, and the ratio. */
async function duel(name: string, ours: () => unknown, theirs: () => unknown, calls = CALLS): Promise<string[]> {
  const repeated = (action: () => unknown) => () => {
    for (let call = 0; call < calls; call++) action();
  };
  const [a, b] = (
    await medians([
      { name: 'ours', run: repeated(ours) },
      { name: 'theirs', run: repeated(theirs) },
    ])
  ).values();
  return [name, ...[a, b].map((millis) => ((1000 * millis) / calls).toFixed(2)), ratio(b / a)];
}

/** The cost of a call, as a service pays it for each request. */
export async function run(): Promise<void> {
  const encoder = toEncoder(Order);
  const [ours, theirs] = [ROWCAST, FLECHETTE].map((peer) => peer.codecFor(encoder));
  const rows = [['', 'rowcast µs', 'peer µs', 'our speed']];
  for (const count of [1, 10]) {
    const orders = makeOrders(count);
    const [ourBytes, theirBytes] = [ours.encode(orders), theirs.encode(orders)];
    checkEqual(ours.decode(ourBytes), orders, 'rowcast');
    checkEqual(theirs.decode(theirBytes), orders, 'flechette');
    rows.push(
      await duel(
        `encode ${count}, against flechette`,
        () => ours.encode(orders),
        () => theirs.encode(orders),
      ),
    );
    rows.push(
      await duel(
        `decode ${count}, against flechette`,
        () => ours.decode(ourBytes),
        () => theirs.decode(theirBytes),
      ),
    );
  }
  const orders = makeOrders(1000);
  checkEqual(
    orders.map((order) => encoder.fromRow(encoder.toRow(order))),
    orders,
    'toRow',
  );
  let [ourTurn, theirTurn] = [0, 0];
  const toRow = () => encoder.toRow(orders[ourTurn++ % 1000]);
  rows.push(
    await duel('toRow, against instanceToPlain', toRow, () => instanceToPlain(orders[theirTurn++ % 1000]), 20_000),
  );
  printTable('small payloads of nested orders', rows);
  await duelPlain();
}

type Model = new () => object;

/** A class with these fields, and an instance of it. */
function instanceWith(fields: readonly (readonly [key: string, type: TypeLike, value: unknown])[]): [Model, object[]] {
  class Made {}
  for (const [key, type] of fields) Field(type)(Made.prototype, key);
  Encodable()(Made);
  return [Made, [Object.assign(new Made(), Object.fromEntries(fields.map(([key, , value]) => [key, value])))]];
}

/** `fromPlain` on classes with no class-transformer decorator. The time for a key shows how it grows with their number. */
async function duelPlain(): Promise<void> {
  const rows = [['', 'rowcast µs', 'peer µs', 'our speed', 'our ns a key']];
  const add = async (name: string, keys: number, [type, values]: [Model, object[]]): Promise<void> => {
    const encoder = toEncoder(type as Class<object>);
    const plains: object[] = values.map((value) => JSON.parse(JSON.stringify(encoder.toPlain(value))));
    checkEqual(
      plains.map((plain) => encoder.fromPlain(plain)),
      values,
      'fromPlain',
    );
    let [ourTurn, theirTurn] = [0, 0];
    const row = await duel(
      name,
      () => encoder.fromPlain(plains[ourTurn++ % plains.length]),
      () => plainToInstance(type, plains[theirTurn++ % plains.length]),
      KEYS_A_ROUND / keys,
    );
    rows.push([...row, ((1000 * Number(row[1])) / keys).toFixed(0)]);
  };
  await add('a nested order', 10, [Order, makeOrders(1000)]);
  const entries = (count: number) => Array.from({ length: count }, (_, at) => [`key${at}`, at] as const);
  const shapes: Record<string, (count: number) => [Model, object[]]> = {
    class: (count) =>
      instanceWith(entries(count).map(([key, at]) => (at % 2 ? [key, t.int, at] : [key, t.string, `text ${at}`]))),
    record: (count) => instanceWith([['counts', t.record(t.int), Object.fromEntries(entries(count))]]),
    map: (count) => instanceWith([['counts', t.map(t.string, t.int), new Map(entries(count))]]),
  };
  for (const [shape, make] of Object.entries(shapes)) {
    for (const count of [10, 100, 1000, 4000]) await add(`a ${shape} of ${count} keys`, count, make(count));
  }
  printTable('fromPlain, against plainToInstance', rows);
}
