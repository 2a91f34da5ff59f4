import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { deltaHistory, readDelta, writeDelta } from 'rowcast/delta';
import { s3 } from 'rowcast/s3';
import { times } from '../storage/servers';
import { environmentFor, moto, s3Client, useStore, WRITABLE } from '../storage/stores';
import { failure } from '../support/checks';
import { commitPath, Event, events, sorted } from './support';

/** `npm run test:races` gives 8 and 50. */
const [WRITERS, APPENDS] = (process.env.ROWCAST_RACES ?? '4x8').split('x').map(Number);

for (const name of WRITABLE) {
  describe(`A Delta table on ${name}`, () => {
    const store = useStore(name);
    const append = (values, options = {}) =>
      writeDelta(store.at('t'), Event, values, { ...store.options, mode: 'append', ...options });
    const read = (options = {}) => readDelta(store.at('t'), Event, { ...store.options, ...options });
    const ids = async () => sorted((await read().toArray()).map(({ id }) => id));

    it('takes many appends at once, each at a version of its own', async () => {
      const all = [...Array(12).keys()];
      const results = await Promise.all(all.map((id) => append(events(id))));
      expect([sorted(results.map(({ version }) => version)), await ids()]).to.eql([all, all]);
      expect(await store.paths()).to.include('t/_delta_log/00000000000000000010.checkpoint.parquet');
      const [{ timestamp }] = await deltaHistory(store.at('t'), store.options);
      expect(await read({ timestamp }).count()).to.equal(12);
    });

    it('takes no append into a gap, or into a log that was cleaned past its hint', async () => {
      for (let id = 0; id <= 10; id++) await append(events(id));
      const [commit, checkpoint] = await Promise.all(
        ['.json', '.checkpoint.parquet'].map((ending) => store.get(commitPath(10, ending))),
      );
      await store.put(commitPath(13), commit);
      await failure(append(events(11)), 'CORRUPT_DATA');
      await store.put('t/_delta_log/_last_checkpoint', '{"version":40}');
      for (const version of [40, 90]) await store.put(commitPath(version, '.checkpoint.parquet'), checkpoint);
      expect(await append(events(11))).to.include({ version: 91 });
    });

    if (name === 'S3' || name === 'Azure') {
      const isCommit = ({ method, url }) => method === 'PUT' && /\d\.json/.test(url);

      it('commits once when the answers to its put are lost', async () => {
        for (const count of [1, 99]) {
          store.proxy!.fault = times(count, 'lose', isCommit);
          await append(events(count), { retries: 1 });
        }
        // Without HEAD, only the commit's own text tells whose it is.
        const losing = times(1, 'lose', isCommit);
        store.proxy!.fault = (request) =>
          request.method === 'HEAD' && name === 'S3' ? { status: 403 } : losing(request);
        expect(await append(events(100))).to.include({ version: 2 });
        expect(await ids()).to.eql([1, 99, 100]);
      });

      it('keeps its files if the put may still arrive, and removes them if it was refused', async () => {
        const parts = async () => (await store.paths()).filter((path) => path.includes('part-'));
        store.proxy!.fault = times(99, { status: 403 }, isCommit);
        await failure(append(events(1)), 'IO_ERROR');
        expect(await parts()).to.eql([]);
        store.proxy!.fault = times(99, 'drop', isCommit);
        await failure(append(events(1), { retries: 0 }), 'COMMIT_STATE_UNKNOWN');
        expect(await parts()).to.have.length(1);
      });
    }

    if (name === 'S3') {
      it('is refused where the store ignores If-None-Match, or does not know it', async () => {
        const storage = () => s3(s3Client(store.proxy!.origin));
        store.proxy!.fault = ({ headers }) => void delete headers['if-none-match'];
        await failure(append(events(1), { storage: storage() }), 'UNSUPPORTED_FEATURE');
        store.proxy!.fault = ({ headers }) => 'if-none-match' in headers && { status: 501 };
        await failure(append(events(1), { storage: storage() }), 'UNSUPPORTED_FEATURE');
        expect(await store.paths()).to.eql([]);
      });
    }

    if (name === 'disk' || name === 'S3') {
      it(`has every acknowledged row once, after ${WRITERS} processes append ${APPENDS} times and half are killed`, async function () {
        this.timeout(1_800_000);
        const env = name === 'S3' ? environmentFor((await moto()).origin) : process.env;
        const acknowledged = new Set<number>();
        async function run(writer: number, killAfter = Infinity) {
          const args = [
            '-r',
            '@swc-node/register',
            join(__dirname, 'appender.ts'),
            store.at('t'),
            `${writer}`,
            `${APPENDS}`,
          ];
          const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
          const ended = once(child, 'exit');
          for await (const line of createInterface({ input: child.stdout })) {
            acknowledged.add(Number(line));
            // A little later each time, so that the kills fall in different steps of the next write.
            if (--killAfter === 0) setTimeout(() => child.kill('SIGKILL'), 4 * writer);
          }
          const [code, signal] = await ended;
          expect(signal ?? code).to.be.oneOf([0, 'SIGKILL']);
        }
        const writers = [...Array(WRITERS).keys()];
        await Promise.all(
          writers.map((writer) => run(writer, writer % 2 ? 1 + ((3 * writer) % (APPENDS - 4)) : Infinity)),
        );
        const found = await ids();
        expect(acknowledged.size).to.be.below(WRITERS * APPENDS);
        expect(found)
          .to.eql([...new Set(found)].flatMap((id) => [id, id]))
          .and.include.members([...acknowledged]);
        // Those that were killed start again from the beginning, and their txns skip what is there.
        await Promise.all(writers.filter((writer) => writer % 2).map((writer) => run(writer)));
        expect(await ids())
          .to.eql(sorted([...acknowledged, ...acknowledged]))
          .and.have.length(2 * WRITERS * APPENDS);
      });
    }
  });
}
