import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { t } from 'rowcast';
import { readParquet, toParquet, writeParquet } from 'rowcast/files';
import { AZURE_ACCOUNT } from '../../scripts/stores';
import { failure } from '../support/checks';
import { Item, items, Photo, photos, Wide, WIDE_ROWS, wideFile } from './data';
import { times, type Fault } from './servers';
import { REMOTE, S3_KEYS, useStore } from './stores';

const isGet = ({ method }) => method === 'GET';
const isRange = ({ headers }) => /^bytes=\d/.test(headers.range ?? headers['x-ms-range']);

for (const name of REMOTE) {
  describe(`Reading from ${name}`, () => {
    const store = useStore(name);
    const read = (path: string, type, options = {}) =>
      readParquet(store.at(path), type, { ...store.options, ...options });
    let wide: Uint8Array;
    before(async () => (wide = await wideFile()));

    it('takes few requests, and few bytes for one column', async () => {
      for (const bytes of [wide, await wideFile({ batchSize: 5000, rowGroupBytes: 1 })]) {
        await store.put('wide', bytes);
        store.proxy!.reset();
        expect(await read('wide', Wide).toArray()).to.have.length(WIDE_ROWS);
        expect(store.proxy!.log).to.have.length.at.most(8);
        store.proxy!.reset();
        const column = await read('wide', t.struct({ c7: t.double })).toArray();
        expect(column).to.eql(Array.from({ length: WIDE_ROWS }, (_, row) => ({ c7: Math.sin(row * 20 + 7) })));
        expect(store.proxy!.log.reduce((sum, entry) => sum + entry.bytes, 0)).to.be.below(bytes.length / 6);
        store.proxy!.reset();
        await read('wide', Wide).metadata();
        expect(store.proxy!.log.filter(isGet)).to.have.length(1);
      }
    });

    it('opens several files at once, within a bound', async () => {
      const paths = Array.from({ length: 70 }, (_, id) => `t/${id}.parquet`);
      for (const [id, path] of paths.entries()) await store.put(path, await toParquet(Item, items(1, id)));
      store.proxy!.fault = () => sleep(40, undefined);
      const values = await readParquet(
        name === 'HTTP' ? paths.map(store.at) : store.at('t'),
        Item,
        store.options,
      ).toArray();
      expect(values.map(({ id }) => id)).to.eql([...paths.keys()]);
      expect(store.proxy!.mostAtOnce).to.be.within(4, 20);
    });

    const passing: Fault[] = [{ status: 429 }, { status: 500 }, { status: 503 }, 'drop', 'cut', 'stall', 'trickle'];
    for (const fault of passing) {
      it(`tries again after ${fault['status'] ?? fault}, but not for ever`, async () => {
        await store.put('a', await toParquet(Photo, photos(3)));
        const timeout = fault === 'stall' || fault === 'trickle' ? 400 : undefined;
        for (const test of [isGet, isRange]) {
          store.proxy!.fault = times(2, fault, test);
          expect(await read('a', Photo, { timeout }).toArray()).to.have.length(3);
        }
        store.proxy!.reset();
        store.proxy!.fault = times(99, fault, isGet);
        const error = await failure(read('a', Photo, { timeout, retries: 1 }).toArray(), 'IO_ERROR');
        expect(error.message).to.include(store.at('a')).and.include('after 2 tries');
        expect(store.proxy!.log.filter(isGet)).to.have.length(2);
      });
    }

    it('waits as long as Retry-After asks', async () => {
      await store.put('a', await toParquet(Item, items(1)));
      const moments: number[] = [];
      store.proxy!.fault = () => moments.push(Date.now()) === 1 && { status: 429, headers: { 'retry-after': '1' } };
      await read('a', Item).toArray();
      expect(moments[1] - moments[0]).to.be.at.least(990);
    });

    it('stops at once on an abort, while the server is silent', async () => {
      await store.put('wide', wide);
      for (const test of [() => true, isRange]) {
        const controller = new AbortController();
        store.proxy!.fault = (request) => test(request) && (controller.abort(), 'stall');
        await failure(read('wide', Wide, { signal: controller.signal, timeout: 1e8 }).toArray(), 'ABORTED');
      }
    });

    it('refuses a file that is replaced during the read', async () => {
      for (const other of [await wideFile({}, 1), await toParquet(Item, [])]) {
        await store.put('wide', wide);
        let gets = 0;
        let replaced: Promise<unknown>;
        store.proxy!.fault = async (request) => {
          if (isGet(request) && ++gets > 1) await (replaced ??= store.put('wide', other));
          return undefined;
        };
        expect(await failure(read('wide', Wide).toArray(), 'FILE_CHANGED')).to.include({ file: store.at('wide') });
      }
    });

    it('names the place and the cause of 403 and 404, and no secret', async () => {
      const missing = await failure(read('a', Item).toArray(), 'IO_ERROR');
      expect(missing.message).to.include(store.at('a')).and.include('404');
      store.proxy!.reset();
      store.proxy!.fault = ({ headers }) => ({
        status: 403,
        headers: { 'content-type': 'application/xml', 'x-ms-error-code': 'AccessDenied' },
        body: `<Error><Code>AccessDenied</Code><Message>${headers.authorization ?? headers['x-api-key']}</Message></Error>`,
      });
      const denied = await failure(read('a', Item).toArray(), 'IO_ERROR');
      expect(denied.message)
        .to.include(store.at('a'))
        .and.match(/403.*denied/);
      const [{ headers }, ...retries] = store.proxy!.log;
      expect(retries).to.eql([]);
      const sent = String(headers.authorization ?? headers['x-api-key']).slice(-14);
      for (const secret of [sent, ...Object.values(S3_KEYS), AZURE_ACCOUNT.key]) {
        expect(inspect([missing, denied], { depth: null, showHidden: true })).not.to.include(secret);
      }
    });
  });
}

for (const name of ['S3', 'Azure'] as const) {
  describe(`Writing to ${name}`, () => {
    const store = useStore(name);
    const values = photos(110);
    const write = (options = {}) =>
      writeParquet(store.at('a'), Photo, values, { ...store.options, batchSize: 10, rowGroupBytes: 1, ...options });
    const STEPS = {
      ...(name === 'S3' && { start: ({ method, url }) => method === 'POST' && /\?uploads/.test(url) }),
      part: ({ url }) => /partNumber=|comp=block&/.test(url),
      end: ({ method, url, headers }) =>
        (method === 'POST' && /uploadId=/.test(url)) || (/comp=blocklist/.test(url) && !headers['if-none-match']),
    };

    for (const [step, isStep] of Object.entries(STEPS)) {
      it(`goes on after a refusal or a lost answer at the ${step} of an upload`, async () => {
        for (const fault of [{ status: 503 }, 'lose'] as const) {
          store.proxy!.reset();
          store.proxy!.fault = times(1, fault, isStep);
          const { bytes } = await write();
          expect(store.proxy!.log.filter(isStep).length).to.be.above(1);
          expect([(await store.get('a')).length, await store.pending!()]).to.eql([bytes, []]);
        }
      });

      it(`leaves nothing after a failure or an abort at the ${step} of an upload`, async () => {
        store.proxy!.fault = times(99, { status: 403 }, isStep);
        expect((await failure(write(), 'IO_ERROR')).message).to.include('403');
        expect([await store.paths(), await store.pending!()]).to.eql([[], []]);
        const controller = new AbortController();
        store.proxy!.fault = (request) => isStep(request) && (controller.abort(), step !== 'start' && 'stall');
        await failure(write({ signal: controller.signal }), 'ABORTED');
        expect([await store.paths(), await store.pending!()]).to.eql([[], []]);
      });
    }

    it('succeeds when the file arrived, though every answer was lost', async () => {
      store.proxy!.fault = times(99, 'lose', ({ method }) => method === 'PUT');
      await writeParquet(store.at('a'), Item, items(2), { ...store.options, retries: 1 });
      expect(await readParquet(await store.get('a'), Item).toArray()).to.eql(items(2));
    });

    it('keeps the new parts once old ones are gone', async () => {
      const options = { ...store.options, mode: 'overwrite', retries: 0 } as const;
      await writeParquet(store.at('t'), Item, items(2), { ...options, batchSize: 1, partBytes: 1 });
      store.proxy!.fault = times(
        1,
        { status: 403 },
        ({ method, url }) => method === 'DELETE' && /part-00001/.test(url),
      );
      const error = await failure(writeParquet(store.at('t'), Item, items(1, 7), options), 'IO_ERROR');
      expect(error.message).to.include('new parts are complete');
      expect(await store.paths())
        .to.have.length(2)
        .and.not.include('t/_SUCCESS');
    });

    it("does not take a table's partition for a plain folder because its log could not be listed", async () => {
      await store.put('t/_delta_log/00000000000000000000.json', '{}');
      await store.put('t/k=a/live.parquet', await toParquet(Item, items(1)));
      const options = { ...store.options, retries: 0 };
      store.proxy!.fault = times(99, { status: 503 }, ({ url }) => /_delta_log/.test(url!));
      await failure(writeParquet(store.at('t/k=a'), Item, [], { ...options, mode: 'overwrite' }), 'IO_ERROR');
      await failure(readParquet(store.at('t/k=*/*.parquet'), Item, options).toArray(), 'IO_ERROR');
      store.proxy!.fault = times(99, { status: 403 }, ({ url }) => /_delta_log/.test(url!));
      expect(await readParquet(store.at('t/k=a'), Item, options).toArray()).to.eql(items(1));
    });

    it('does not wait for a part that a reader no longer wants', async () => {
      for (const id of [0, 1, 2]) await store.put(`t/${id}.parquet`, await toParquet(Item, items(1, id)));
      store.proxy!.fault = times(99, 'stall', ({ url }) => /2\.parquet/.test(url!));
      expect(
        await readParquet(store.at('t'), Item, { ...store.options, timeout: 1e8 })
          .limit(2)
          .toArray(),
      ).to.have.length(2);
    });

    it('names a bucket that is not there', async () => {
      const location = store.at('a').replace('lake-', 'none-');
      for (const work of [
        () => readParquet(location, Item, store.options).toArray(),
        () => writeParquet(location, Item, [], store.options),
      ]) {
        expect((await failure(work, 'IO_ERROR')).message)
          .to.include(location)
          .and.match(/404 (NoSuchBucket|ContainerNotFound)/);
      }
    });

    it('lists page after page', async () => {
      const paths = Array.from({ length: 7 }, (_, id) => `t/${id} +.parquet`);
      for (const [id, path] of paths.entries()) await store.put(path, await toParquet(Item, items(1, id)));
      const isListing = ({ url }) => /list-type=2|comp=list/.test(url);
      const listed = await readParquet(store.at('t'), Item, store.pagedBy!(3)).toArray();
      expect(listed.map(({ id }) => id)).to.eql([...paths.keys()]);
      expect(store.proxy!.log.filter(isListing)).to.have.length(3);
    });
  });
}
