// A process whose peak memory the specs measure: large-job.ts <location> <rows> <partitions> [S3 endpoint].
import { readFileSync } from 'node:fs';
import { S3Client } from '@aws-sdk/client-s3';
import { t } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { s3 } from 'rowcast/s3';

const [location, rows, partitions, endpoint] = process.argv.slice(2);
const Event = t.struct({ id: t.int, user: t.string, amount: t.double, shard: t.int });
const credentials = { accessKeyId: 'made-up', secretAccessKey: 'made-up' };
const storage = endpoint ? s3(new S3Client({ endpoint, region: 'us-east-1', credentials })) : undefined;
const shardOf = (id: number) => (id * 7919) % Number(partitions);

function* events() {
  for (let id = 0; id < Number(rows); id++)
    yield { id, user: `user ${id * 31}`, amount: Math.sin(id), shard: shardOf(id) };
}

/** On Linux, `maxRSS` starts at the size of the process that spawned this one. */
function peakKiB(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]);
}

async function main() {
  await writeParquet(location, Event, events(), { storage, partitionBy: partitions === '1' ? undefined : ['shard'] });
  let [sound, sum] = [0, 0];
  for await (const batch of readParquet(location, Event, { storage }).batches()) {
    for (const { id, amount, shard } of batch) {
      if (amount === Math.sin(id) && shard === shardOf(id)) sound++;
      sum += id;
    }
  }
  console.log(JSON.stringify({ sound, sum, megabytes: (peakKiB() * 1024) / 1e6 }));
}

void main();
