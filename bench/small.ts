import { instanceToPlain } from 'class-transformer';
import { toEncoder } from '../lib/encoder/encoder-for';
import { medians, printTable, ratio } from './measure';
import { FLECHETTE } from './peers/flechette';
import { ROWCAST } from './peers/peer';
import { checkEqual } from './race';
import { makeOrders, Order } from './workloads/orders';

const CALLS = 2000;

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
}
