// Events go from an HTTP handler to a Delta table, and are queried there, with nothing but Node.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { Encodable, Field, encoderFor, t } from 'rowcast';
import { deltaHistory, readDelta, writeDelta } from 'rowcast/delta';
import { and, eq, gt } from 'rowcast/query';

@Encodable()
class Purchase {
  @Field(t.string) customer!: string;
  @Field(t.decimal(9, 2)) total!: string;
  @Field(t.date) day!: string;
}

const purchases = encoderFor(Purchase);
const table = mkdtempSync(join(tmpdir(), 'purchases-'));

/** The sender numbers its batches, so one that it sends again is stored once. */
async function store(request: IncomingMessage): Promise<object> {
  const { sender, batch, events } = (await json(request)) as { sender: string; batch: number; events: unknown[] };
  const values = events.map((event) => purchases.fromPlain(event));
  return writeDelta(table, Purchase, values, {
    mode: 'append',
    partitionBy: ['day'],
    txn: { appId: sender, version: batch },
  });
}

const server = createServer((request, response) => {
  store(request).then(
    (result) => response.end(JSON.stringify(result)),
    (error: Error) => response.writeHead(400).end(error.message),
  );
});

async function send(batch: number, ...events: object[]): Promise<void> {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const response = await fetch(url, { method: 'POST', body: JSON.stringify({ sender: 'till 1', batch, events }) });
  console.log(`Batch ${batch}: ${response.status} ${await response.text()}`);
}

async function main(): Promise<void> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await send(1, { customer: 'c1', total: '250', day: '2026-01-30' });
  const second = ['12.5', '120'].map((total) => ({ customer: 'c2', total, day: '2026-01-31' }));
  await send(2, ...second);
  await send(2, ...second);
  await send(3, { customer: 'c3', total: '0.125', day: '2026-01-31' });

  const large = readDelta(table, Purchase).where((p) => and(eq(p.day, '2026-01-31'), gt(p.total, '100')));
  console.log(purchases.show(await large.toArray()));
  console.log(`${await readDelta(table).count()} purchases in ${(await deltaHistory(table)).length} commits`);
}

void main().finally(() => {
  server.close();
  rmSync(table, { recursive: true });
});
