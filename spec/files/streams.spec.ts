import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { t } from 'rowcast';
import { readArrow, readParquet, readSchema, writeArrow, writeParquet } from 'rowcast/files';
import { failure } from '../support/checks';
import { scratchFolder } from './support';

const Item = t.struct({ id: t.int, name: t.string });
const items = (count: number) => Array.from({ length: count }, (_, id) => ({ id, name: `item ${id}` }));
const SLOW_WRITER = ['-r', '@swc-node/register', join(__dirname, 'slow-writer.ts')];

for (const [write, read, readOther] of [
  [writeArrow, readArrow, readParquet],
  [writeParquet, readParquet, readArrow],
] as const) {
  describe(`${write.name} and ${read.name}`, () => {
    const scratch = scratchFolder();
    let path: string;
    let old: Buffer;

    beforeEach(async () => {
      path = join(fs.mkdtempSync(scratch('case-')), 'items');
      await write(path, Item, items(25), { batchSize: 10 });
      old = fs.readFileSync(path);
    });

    function expectUntouched(strays = 0) {
      expect(fs.readFileSync(path).equals(old)).to.be.true;
      const others = fs.readdirSync(dirname(path)).filter((name) => name !== 'items');
      expect(others).to.have.length(strays);
      for (const name of others) expect(name).to.match(/^\.items\..*\.tmp$/);
    }

    describe('leave the old file whole after', () => {
      it('a bad row', async () => {
        const error = await failure(
          write(path, Item, [...items(30), { id: 1.5, name: '' }], { batchSize: 4 }),
          'NUMERIC_VALUE_OUT_OF_RANGE',
        );
        expect(error).to.include({ file: path, row: 30, path: 'id' });
        expectUntouched();
      });

      it('a source that throws', async () => {
        const thrown = new Error('The database went away');
        async function* source() {
          yield* items(30);
          throw thrown;
        }
        const error = await write(path, Item, source(), { batchSize: 4 }).catch((error) => error);
        expect([error, error.cause]).to.include(thrown);
        expectUntouched();
      });

      it('an abort, which also closes the source', async () => {
        const controller = new AbortController();
        const source = Readable.from(items(1000));
        const closed = new Promise((resolve) => source.on('close', resolve));
        const onProgress = ({ rows }) => rows >= 8 && controller.abort('enough');
        const error = await failure(
          write(path, Item, source, { batchSize: 4, signal: controller.signal, onProgress }),
          'ABORTED',
        );
        expect(error.cause).to.equal('enough');
        await closed;
        expectUntouched();
      });

      it('an abort while the source hangs', async () => {
        const controller = new AbortController();
        async function* source() {
          yield* items(3);
          await new Promise(() => setImmediate(() => controller.abort()));
        }
        await failure(write(path, Item, source(), { signal: controller.signal }), 'ABORTED');
        expectUntouched();
      });

      it('an abort from a timer, though the source never waits', async () => {
        const controller = new AbortController();
        function* source() {
          setImmediate(() => controller.abort());
          yield* items(100);
          expect.fail('The write kept the event loop to itself.');
        }
        await failure(write(path, Item, source(), { batchSize: 4, signal: controller.signal }), 'ABORTED');
        expectUntouched();
      });

      it('an abort before the start', async () => {
        await failure(write(path, Item, [], { signal: AbortSignal.abort() }), 'ABORTED');
        expectUntouched();
      });

      it('a killed process', async () => {
        const child = spawn(process.execPath, [...SLOW_WRITER, write.name, path, '5000'], {
          stdio: ['pipe', 'pipe', 'inherit'],
        });
        await once(child.stdout, 'data');
        child.kill('SIGKILL');
        await once(child, 'exit');
        expectUntouched(1);
        const [stray] = fs.readdirSync(dirname(path)).sort();
        expect(fs.statSync(join(dirname(path), stray)).size, 'the part written before the source ended').to.be.above(
          30_000,
        );
      });

      if (process.platform !== 'win32') {
        it('a disk that takes no more', () => {
          const command = [process.execPath, ...SLOW_WRITER, write.name, path, '500000'];
          const { stdout } = spawnSync('sh', ['-c', 'ulimit -f 1000 && exec "$@"', 'sh', ...command], {
            encoding: 'utf8',
          });
          expect(stdout.trim()).to.equal('IO_ERROR');
          expectUntouched();
        });
      }
    });

    if (process.platform !== 'win32') {
      it('replace the file behind a link, and keep its permissions', async () => {
        fs.chmodSync(path, 0o600);
        fs.symlinkSync(path, `${path}-link`);
        await write(`${path}-link`, Item, items(2));
        expect(await read(path, Item).toArray()).to.eql(items(2));
        expect(fs.statSync(path).mode & 0o777).to.equal(0o600);
      });
    }

    it('let one of several writers win whole', async () => {
      await Promise.all([300, 301, 302].map((count) => write(path, Item, items(count), { batchSize: 7 })));
      const values = await read(path, Item).toArray();
      expect(values).to.eql(items(values.length)).and.have.length.within(300, 302);
    });

    it('can replace the file that they are reading', async () => {
      await write(path, Item, read(path, Item));
      expect(await read(path, Item).toArray()).to.eql(items(25));
    });

    it('pass over bad rows with onInvalid', async () => {
      const rows: unknown[] = [];
      const onInvalid = ({ row, file }) => void rows.push([row, file]);
      const Loose = t.struct({ id: t.nullable(t.int) });
      expect(await write(path, Loose, [{ id: 0.5 }, { id: null }, { id: 2 }], { onInvalid })).to.include({ rows: 2 });
      expect(await read(path, t.struct({ id: t.int }), { onInvalid }).toArray()).to.eql([{ id: 2 }]);
      expect(rows).to.eql([
        [0, path],
        [0, path],
      ]);
    });

    it('report progress', async () => {
      const [wrote, got] = [[], []] as { rows: number; bytes: number }[][];
      const result = await write(path, Item, items(25), {
        batchSize: 10,
        onProgress: (progress) => wrote.push(progress),
      });
      await read(path, Item, { onProgress: (progress) => got.push(progress) }).toArray();
      expect(result).to.eql({ rows: 25, bytes: fs.statSync(path).size });
      expect(wrote.map(({ rows }) => rows)).to.eql([10, 20, 25, 25]);
      expect(wrote.at(-1)).to.eql(result);
      expect(got.map(({ rows }) => rows)).to.eql([10, 20, 25]);
    });

    it('read only the columns that the type needs', async () => {
      const Wide = t.struct({ id: t.int, noise: t.array(t.double) });
      const values = items(100).map(({ id }) => ({
        id,
        noise: Array.from({ length: 2000 }, (_, i) => Math.sin(id + i / 7)),
      }));
      const size = (await write(path, Wide, values)).bytes;
      let bytesRead = Infinity;
      const ids = await read(path, t.struct({ id: t.int }), {
        onProgress: ({ bytes }) => (bytesRead = bytes),
      }).toArray();
      expect(ids).to.eql(values.map(({ id }) => ({ id })));
      expect(bytesRead).to.be.below(size / 10);
    });

    it('give the same values one by one, in batches and at once, on every pass', async () => {
      const reader = read(path, Item);
      const [singles, batches] = [[], []] as unknown[][];
      for await (const item of reader) singles.push(item);
      for await (const batch of reader.batches()) batches.push(batch);
      expect(batches).to.have.length(3);
      for (const values of [singles, batches.flat(), await reader.toArray()]) expect(values).to.eql(items(25));
    });

    it('answer overlapping calls of next in order', async () => {
      const iterator = read(path, Item)[Symbol.asyncIterator]();
      const results = await Promise.all(Array.from({ length: 26 }, () => iterator.next()));
      expect(results.map(({ value }) => value)).to.eql([...items(25), undefined]);
    });

    it('read no further than they are asked, and close the file when left', async function () {
      if (process.platform !== 'linux') this.skip();
      const openFiles = () => fs.readdirSync('/proc/self/fd').length;
      const before = openFiles();
      let rowsRead = 0;
      for await (const { id } of read(path, Item, { onProgress: ({ rows }) => (rowsRead = rows) })) if (id === 3) break;
      expect([rowsRead, openFiles()]).to.eql([10, before]);
    });

    it('stop reading on an abort', async () => {
      const controller = new AbortController();
      await failure(
        read(path, Item, { signal: controller.signal, onProgress: () => controller.abort() }).toArray(),
        'ABORTED',
      );
    });

    it('count the row of an error from the start of the file', async () => {
      await write(path, t.nullable(t.int), [1, 2, 3, 4, null], { batchSize: 2 });
      expect(await failure(read(path, t.int).toArray(), 'NOT_NULL_ASSERT_VIOLATION')).to.include({
        row: 4,
        file: path,
      });
    });

    it('check the type against a file without rows', async () => {
      await write(path, Item, []);
      expect(await read(path, Item).toArray()).to.eql([]);
      expect((await readSchema(path)).toDDL()).to.match(/id.* INT NOT NULL,.*name.* STRING NOT NULL/);
      await failure(read(path, t.struct({ nam: t.string })).toArray(), 'UNRESOLVED_COLUMN');
    });

    it('say what a file of another format is', async () => {
      expect((await failure(readOther(path).toArray(), 'UNSUPPORTED_FORMAT')).message).to.include(read.name);
      for (const [content, name] of [
        ['id,name\n1,Ada\n', 'text'],
        ['\x1f\x8b\x08\0\0\0\0\0\0\x03', 'gzip'],
        ['ORC\x11\0\0\x0a\x06\x12', 'ORC'],
      ]) {
        fs.writeFileSync(path, content, 'latin1');
        for (const work of [() => read(path).toArray(), () => readSchema(path)]) {
          expect((await failure(work(), 'UNSUPPORTED_FORMAT')).message)
            .to.include(path)
            .and.include(name);
        }
      }
    });

    it('name the path that cannot be used', async () => {
      const missing = join(`${path}-nowhere`, 'items');
      expect(await failure(read(missing).toArray(), 'IO_ERROR')).to.include({ file: missing });
      expect(await failure(write(missing, Item, []), 'IO_ERROR')).to.include({ file: missing });
      await failure(write(dirname(path), Item, []), 'IO_ERROR');
      await failure(read('ftp://127.0.0.1/items').toArray(), 'INVALID_ARGUMENT');
      await failure(write(undefined as never, Item, []), 'INVALID_ARGUMENT');
    });
  });
}
