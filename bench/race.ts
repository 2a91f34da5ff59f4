import { deepStrictEqual, equal } from 'node:assert';
import { toEncoder } from '../lib/encoder/encoder-for';
import { medians, printTable, ratio, type Contender } from './measure';
import { cloningLoop, readingLoop } from './peers/floor';
import { ROWCAST, type Peer } from './peers/peer';
import type { Workload } from './workloads';

/** Median milliseconds by contender. */
export interface Result {
  readonly encode: ReadonlyMap<string, number>;
  readonly decode: ReadonlyMap<string, number>;
}

export const FLOOR = 'floor';

/** Times rowcast and the peers on one workload, after checking that each gives back what it was given. */
export async function race({ name, type, make, rounds }: Workload, peers: readonly Peer[], note = ''): Promise<Result> {
  const encoder = toEncoder(type);
  const values = make();
  const encoders: Contender[] = [];
  const decoders: Contender[] = [];
  for (const peer of [ROWCAST, ...peers]) {
    const codec = peer.codecFor(encoder);
    const bytes = Buffer.from(codec.encode(values));
    checkEqual(codec.decode(bytes), values, peer.name);
    encoders.push({ name: peer.name, run: () => codec.encode(values) });
    decoders.push({ name: peer.name, run: () => codec.decode(bytes) });
  }
  const [read, clone] = [readingLoop(encoder.plan), cloningLoop(encoder.plan)];
  checkEqual(clone(values), values, FLOOR);
  const encode = await medians([...encoders, { name: FLOOR, run: () => read(values) }], rounds);
  const decode = await medians([...decoders, { name: FLOOR, run: () => clone(values) }], rounds);
  const cells = (times: Result['encode'], peer: string): string[] => [
    times.get(peer)!.toFixed(1),
    ratio(times.get(peer)! / times.get(ROWCAST.name)!),
  ];
  printTable(`${name}, ${values.length.toLocaleString('en')} rows${note}`, [
    ['', 'encode ms', 'our speed', 'decode ms', 'our speed'],
    ...[...encode.keys()].map((peer) => [peer, ...cells(encode, peer), ...cells(decode, peer)]),
  ]);
  return { encode, decode };
}

export function checkEqual(found: readonly object[], expected: readonly object[], who: string): void {
  equal(found.length, expected.length, `${who} lost rows`);
  expected.forEach((value, row) => deepStrictEqual(found[row], value, `${who} changed row ${row}`));
}
