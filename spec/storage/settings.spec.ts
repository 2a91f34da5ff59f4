import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { inspect, promisify } from 'node:util';
import { expect } from 'chai';
import { azure } from 'rowcast/azure';
import { readParquet, toParquet } from 'rowcast/files';
import { s3 } from 'rowcast/s3';
import { partBytes, upload } from '../../lib/storage/upload';
import { failure } from '../support/checks';
import { Item, items } from './data';
import { environmentFor, REMOTE, useStore } from './stores';

const BIN = ['-r', '@swc-node/register', join(__dirname, '..', '..', 'lib', 'cli', 'bin.ts')];

for (const name of REMOTE) {
  describe(`The command, on ${name} as the environment configures it`, () => {
    const store = useStore(name);

    it('shows data, and reads the text of a schema', async () => {
      const env = environmentFor(store.proxy!.origin);
      const rowcast = async (...args: string[]) =>
        (await promisify(execFile)(process.execPath, [...BIN, ...args], { env })).stdout;
      for (const id of [0, 1]) await store.put(`t/${id}.parquet`, await toParquet(Item, items(1, id)));
      await store.put('t.ddl', 'total DECIMAL(9,2)');
      const otherScheme = store
        .at('t/*.parquet')
        .replace('s3:', 's3a:')
        .replace(/^abfss:(.*)@[^/]*/, 'az:$1');
      const data = name === 'HTTP' ? [store.at('t/0.parquet'), store.at('t/1.parquet')] : [otherScheme];
      expect(await rowcast('show', ...data, '--json')).to.equal('{"id":0,"day":"d0"}\n{"id":1,"day":"d0"}\n');
      expect(await rowcast('generate', store.at('t.ddl'))).to.include('t.decimal(9, 2)');
    });
  });
}

describe("An object store's location", () => {
  const untouched = () => expect.fail('The client was used.');
  const stores = {
    s3: s3({ send: untouched } as never),
    azure: azure({ accountName: 'one', getContainerClient: untouched }),
  };

  for (const [storage, location] of [
    ['s3', '/a/local/path'],
    ['s3', 's3://'],
    ['s3', 's3a://key:made-up/secret@lake/a'],
    ['s3', 's3://lake/a?X-Amz-Signature=secret'],
    ['azure', 's3://lake/a'],
    ['azure', 'abfss://lake@two.dfs.core.windows.net/a'],
    ['azure', 'az://lake/a?sv=1&sig=made-up/secret'],
  ]) {
    it(`is refused by ${storage} as ${location}`, async () => {
      const error = await failure(
        readParquet(location, Item, { storage: stores[storage] }).toArray(),
        'INVALID_ARGUMENT',
      );
      expect(inspect(error)).not.to.include('secret');
    });
  }

  it('takes a client only through its storage', async () => {
    const error = await failure(
      readParquet('lake', Item, { storage: { send() {} } as never }).toArray(),
      'INVALID_ARGUMENT',
    );
    expect(error.message).to.include('s3(client)');
  });
});

describe("An upload's parts", () => {
  it('hold a terabyte within the limits of S3 and Azure', () => {
    const sizes = Array.from({ length: 10_000 }, (_, index) => partBytes(index));
    expect([Math.min(...sizes), Math.max(...sizes) <= 4000 * 2 ** 20]).to.eql([5 * 2 ** 20, true]);
    expect(sizes.reduce((sum, size) => sum + size)).to.be.above(1e12);
  });

  for (const cause of ['a failure', "the user's signal"]) {
    it(`are dropped only after the store has taken those under way, on ${cause}`, async () => {
      const staged = new Set();
      const arrivals: Promise<unknown>[] = [];
      const uploader = {
        // As with a real store, cutting the request off does not keep the part from arriving.
        putPart(index, _bytes, signal) {
          arrivals.push(setTimeout(30).then(() => staged.add(index)));
          return setTimeout(40, undefined, { signal });
        },
        dropParts: async () => staged.clear(),
      };
      const controller = new AbortController();
      const file = upload(uploader as never, controller.signal);
      await file.write(new Uint8Array(2 * partBytes(0) + 1));
      if (cause !== 'a failure') controller.abort();
      await file.abort(new Error('given up'));
      expect([(await Promise.all(arrivals)).length, staged.size]).to.eql([2, 0]);
    });
  }
});
