import { strictEqual } from 'node:assert';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { S3Client } from '@aws-sdk/client-s3';
import { readParquet, writeParquet } from 'rowcast/files';
import { s3 } from 'rowcast/s3';
import { medians, printTable } from './measure';
import { makeOrders, Order } from './workloads/orders';

const PARTS = 200;
const ROWS_A_PART = 1000;
const DELAY_MS = 30;

/** A folder of small parts, from the disk and through the S3 SDK from a loopback server that delays each answer. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'rowcast-'));
  await writeParquet(folder, Order, makeOrders(PARTS * ROWS_A_PART), {
    mode: 'error',
    batchSize: ROWS_A_PART,
    partBytes: 1,
  });
  rmSync(join(folder, '_SUCCESS'));
  const files = new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
  const server = createServer(({ url = '', headers }, response) => {
    const { status, head, body } = answer(files, url, headers.range);
    setTimeout(() => response.writeHead(status, head).end(body), DELAY_MS);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  const credentials = { accessKeyId: 'made-up', secretAccessKey: 'made-up' };
  const storage = s3(new S3Client({ endpoint: origin, region: 'us-east-1', credentials }));
  const urls = readdirSync(folder).map((name) => `${origin}/lake/${name}`);
  const readers = {
    disk: readParquet(folder, Order),
    'S3, as a folder': readParquet('s3://lake/', Order, { storage }),
    'HTTP, as a list': readParquet(urls, Order),
  };
  try {
    const times = await medians(
      Object.entries(readers).map(([name, reader]) => ({
        name,
        run: async () => strictEqual((await reader.toArray()).length, PARTS * ROWS_A_PART),
      })),
    );
    printTable(
      `${PARTS} Parquet parts of ${ROWS_A_PART} orders, with ${DELAY_MS} ms added to each request: median ms`,
      [
        ['', 'read', 'more than from disk'],
        ...Array.from(times, ([name, time]) => [name, time.toFixed(0), (time - times.get('disk')!).toFixed(0)]),
      ],
    );
  } finally {
    server.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  }
}

/** As much of S3 as a read needs: a listing, and ranges. */
function answer(
  files: Map<string, Buffer>,
  url: string,
  range = '',
): { status: number; head: Record<string, string>; body: Buffer | string } {
  const bytes = files.get(url.split(/[/?]/)[2]);
  if (bytes === undefined) {
    const keys = Array.from(files.keys(), (key) => `<Contents><Key>${key}</Key></Contents>`);
    return { status: 200, head: {}, body: `<ListBucketResult>${keys.join('')}</ListBucketResult>` };
  }
  const [first, last] = range.replace('bytes=', '').split('-');
  const start = first === '' ? Math.max(bytes.length - Number(last), 0) : Number(first);
  const body = bytes.subarray(start, first === '' ? undefined : Number(last) + 1);
  return { status: 206, head: { 'content-range': `bytes ${start}-${start + body.length - 1}/${bytes.length}` }, body };
}
