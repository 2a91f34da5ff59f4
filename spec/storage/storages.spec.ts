import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { readArrow, readParquet, readSchema, toParquet, writeArrow, writeParquet } from 'rowcast/files';
import { failure } from '../support/checks';
import { byId, Item, items, Photo, photos } from './data';
import { useStore, WRITABLE, type Store } from './stores';

for (const name of [...WRITABLE, 'HTTP'] as const) {
  describe(`The storage ${name}`, () => {
    const store = useStore(name);
    describeReading(store);
    if (name === 'HTTP') return;
    describeListing(store);
    for (const [write, read] of [
      [writeParquet, readParquet],
      [writeArrow, readArrow],
    ] as const) {
      describe(write.name, () => describeWriting(store, write, read));
    }
  });
}

function describeReading(store: Store) {
  it('reads small and large files of both formats, with their schemas and keys', async () => {
    for (const values of [photos(0), photos(1), photos(60)]) {
      await store.put('a.parquet', await toParquet(Photo, values, { batchSize: 7, metadata: { from: 'billing' } }));
      await store.put('a.arrows', encoderFor(Photo).toIPC(values, { batchSize: 7 }));
      const parquet = readParquet(store.at('a.parquet'), Photo, store.options);
      expect(await parquet.metadata()).to.include({ from: 'billing' });
      for (const reader of [parquet, readArrow(store.at('a.arrows'), Photo, store.options)]) {
        expect(
          Buffer.concat((await reader.toArray()).map(({ bytes }) => bytes)).equals(
            Buffer.concat(values.map(({ bytes }) => bytes)),
          ),
        ).to.be.true;
      }
      for (const file of ['a.parquet', 'a.arrows']) {
        expect((await readSchema(store.at(file), store.options)).toDDL()).to.equal(encoderFor(Photo).schema.toDDL());
      }
    }
  });

  it('reads a list in its order, whatever the names', async () => {
    const names = ['b b+c.parquet', 'a%20é東.parquet', 'x[1]*.parquet', 'q?#.parquet'];
    for (const [id, file] of names.entries()) await store.put(file, await toParquet(Item, items(1, id)));
    const values = await readParquet(names.map(store.at), Item, store.options).toArray();
    expect(values.map(({ id }) => id)).to.eql([0, 1, 2, 3]);
  });

  it('names a file that is missing, empty, cut short or of another format', async () => {
    const bytes = await toParquet(Photo, photos(3));
    for (const [file, content, code] of [
      ['missing', undefined, 'IO_ERROR'],
      ['empty', '', 'CORRUPT_DATA'],
      ['cut', bytes.subarray(0, -9), 'CORRUPT_DATA'],
      ['text', 'id,day\n'.repeat(50_000), 'UNSUPPORTED_FORMAT'],
    ] as const) {
      if (content !== undefined) await store.put(file, content);
      const error = await failure(readParquet(store.at(file), Photo, store.options).toArray(), code);
      expect(error.file).to.equal(store.at(file));
      if (content === undefined) expect(error.cause).to.include({ code: 'ENOENT' });
    }
  });
}

function describeListing(store: Store) {
  const idsAt = async (path: string) =>
    (await readParquet(store.at(path), t.struct({ id: t.int }), store.options).toArray()).map(({ id }) => id);
  async function putParts(...paths: string[]) {
    const Id = t.struct({ id: t.int });
    for (const [id, path] of paths.entries()) await store.put(path, await toParquet(Id, [{ id }]));
  }

  it('reads a folder, and not its namesakes, notes or markers', async () => {
    await putParts('t/k=1/part.10.parquet', 't/k=1/part.2.parquet', 't2/k=1/a.parquet', 't/_temporary/a.parquet');
    for (const path of ['t/_SUCCESS', 't/README.md', 't/docs/about.txt', 't/k=1_$folder$']) await store.put(path, 'hi');
    expect([await idsAt('t'), await idsAt('t/')]).to.eql([
      [1, 0],
      [1, 0],
    ]);
  });

  it('expands globs', async () => {
    await putParts(
      'logs/2025-12/a.parquet',
      'logs/2026-01/a.parquet',
      'logs/2026-02/b.parquet',
      'logs/2026-02/in (1)/c.parquet',
    );
    for (const path of ['logs/2026-01/_SUCCESS', 'logs/2026-01/.a.parquet', 'logs/2026-01/notes.txt'])
      await store.put(path, '');
    for (const [glob, ids] of Object.entries({
      'logs/2026-*/*.parquet': [1, 2],
      'logs/202[56]-{12,01}/?.parquet': [0, 1],
      'logs/**/*.parquet': [0, 1, 2, 3],
      'logs/**': [0, 1, 2, 3],
      'logs/2026-*': [1, 2, 3],
      'logs/*1/': [1],
      'logs/*1/*': [1],
      '*/*/in (*)/[!ab].parquet': [3],
    })) {
      expect(await idsAt(glob), glob).to.eql(ids);
    }
    expect((await failure(idsAt('logs/2027-*/*.parquet'), 'IO_ERROR')).message).to.include('glob');
  });

  it('prefers a name as it is written to its reading as a glob', async () => {
    await putParts('a[1].parquet', 'a1.parquet', 'd[1]/x.parquet', 'd1/x.parquet');
    expect([await idsAt('a[1].parquet'), await idsAt('d[1]'), await idsAt('d[1]/*.parquet')]).to.eql([[0], [2], [2]]);
  });

  it('takes partitions from the folders that a glob matches', async () => {
    await putParts('t/k=1/a.parquet', 't/k=2/a.parquet');
    const rows = await readParquet(store.at('t/*/*.parquet'), undefined, store.options).toArray();
    expect(rows.map((row) => row.get('k'))).to.eql([1, 2]);
  });

  it('refuses the parts of a Delta table, however they are reached', async () => {
    await putParts('t/k=1/a.parquet');
    await store.put('t/_delta_log/00000000000000000000.json', '{}');
    const before = await store.paths();
    for (const path of ['t', 't/k=1', 't/k=1/*.parquet', 't/k*/*.parquet', '*/*/*.parquet']) {
      expect((await failure(idsAt(path), 'UNSUPPORTED_FORMAT')).message, path).to.include('Delta');
    }
    for (const path of ['t', 't/k=1', 't/k=2']) {
      for (const mode of ['append', 'overwrite'] as const) {
        await failure(writeParquet(store.at(path), Item, items(1), { ...store.options, mode }), 'UNSUPPORTED_FORMAT');
      }
    }
    expect(await store.paths()).to.eql(before);
  });
}

function describeWriting(store: Store, write: typeof writeParquet, read: typeof readParquet) {
  const put = (values, options = {}) => write(store.at('t'), Item, values, { ...store.options, ...options });
  const all = async () => byId(await read(store.at('t'), Item, store.options).toArray());
  const small = { batchSize: 10, ...(write === writeParquet && { rowGroupBytes: 1 }) };

  it('stores a file of several parts whole', async () => {
    const values = photos(120);
    const { bytes } = await write(store.at('big'), Photo, values, { ...store.options, ...small });
    const stored = await store.get('big');
    expect(stored).to.have.length(bytes);
    for (const reader of [read(stored, Photo), read(store.at('big'), Photo, store.options)]) {
      const back = await reader.toArray();
      expect(back.map(({ bytes }, id) => Buffer.compare(bytes, values[id].bytes))).to.eql(values.map(() => 0));
    }
    const ids = await read(store.at('big'), t.struct({ id: t.int }), store.options).toArray();
    expect(ids).to.eql(values.map(({ id }) => ({ id })));
  });

  it('leaves nothing of a file that failed or was aborted, and the old one whole', async () => {
    const bad = [...photos(130), { id: 0.5, bytes: new Uint8Array() }];
    await failure(write(store.at('new'), Photo, bad, { ...store.options, ...small }), 'NUMERIC_VALUE_OUT_OF_RANGE');
    const controller = new AbortController();
    const onProgress = ({ bytes }) => bytes > 11e6 && controller.abort();
    await failure(
      write(store.at('new'), Photo, bad, { ...store.options, ...small, signal: controller.signal, onProgress }),
      'ABORTED',
    );
    expect([await store.paths(), (await store.pending?.()) ?? []]).to.eql([[], []]);
    await store.put('old', 'the old file');
    await failure(write(store.at('old'), Photo, bad, { ...store.options, ...small }), 'NUMERIC_VALUE_OUT_OF_RANGE');
    expect(Buffer.from(await store.get('old')).toString()).to.equal('the old file');
  });

  it('writes a folder in each mode', async () => {
    const partitionBy = ['day'];
    expect(await put(items(7), { partitionBy })).to.include({ rows: 7 });
    const folders = async () => (await store.paths()).map((path) => path.replace(/part-\d{5}-\w+\..*/, ''));
    expect(await folders()).to.eql(['t/_SUCCESS', 't/day=d0/', 't/day=d1/', 't/day=d2/']);
    await failure(put(items(1), { partitionBy }), 'PATH_ALREADY_EXISTS');
    await failure(put(items(1), { mode: 'append' }), 'UNSUPPORTED_FORMAT');
    await put(items(2, 7), { partitionBy, mode: 'append' });
    expect(await all()).to.eql([...items(7), ...items(2, 7)]);
    await put(items(1, 20), { partitionBy, mode: 'overwrite' });
    expect([await all(), await folders()]).to.eql([items(1, 20), ['t/_SUCCESS', 't/day=d0/']]);
  });

  it('overwrites only parts and markers, also with what it reads from them', async () => {
    await put(items(5), { mode: 'error' });
    const [part] = (await store.paths()).filter((path) => path.includes('part-'));
    await store.put('t/000000_0', await store.get(part));
    const kept = ['t/.gitignore', 't/README.md', 't/_notes', 't/docs/a.md', 'tt/a.parquet'];
    for (const path of [...kept, 't/_metadata', 't/.000000_0.crc']) await store.put(path, 'hi');
    await put(read(store.at('t'), Item, store.options), { mode: 'overwrite' });
    expect(await all()).to.eql(byId([...items(5), ...items(5)]));
    for (const path of ['t/data.csv', 't/backup/a.parquet']) await store.put(path, 'id,day');
    await put([], { mode: 'overwrite' });
    const left = (await store.paths()).filter((path) => !path.includes('part-'));
    expect(left).to.have.members([...kept, 't/_SUCCESS', 't/data.csv', 't/backup/a.parquet']);
  });

  it('leaves a folder as it was after a failure', async () => {
    await put(items(5), { mode: 'error' });
    const before = await store.paths();
    for (const mode of ['append', 'overwrite']) {
      let during: string[] = [];
      async function* source() {
        yield* items(35);
        during = await store.paths();
        yield { id: 0.5, day: '' };
      }
      await failure(put(source(), { mode, batchSize: 10, partBytes: 1 }), 'NUMERIC_VALUE_OUT_OF_RANGE');
      expect(during).to.have.length(4).and.not.include('t/_SUCCESS');
      expect([await store.paths(), await all()]).to.eql([before, items(5)]);
    }
  });

  it('refuses to make a folder of a file', async () => {
    await store.put('t', 'a file');
    await failure(put(items(1), { mode: 'overwrite' }), 'PATH_ALREADY_EXISTS');
  });

  it('keeps any value in the name of a folder', async () => {
    const days = [
      '..',
      '.',
      'a/b=c%20',
      '../../x',
      ' a+b ',
      '東京😀',
      '\0\n',
      'NULL',
      'x._COPYING_',
      '*?[{',
      '\\:"<>|#&',
      'x'.repeat(251),
    ];
    const values = days.map((day, id) => ({ id, day }));
    await put(values, { partitionBy: ['day'] });
    expect(await all()).to.eql(values);
    for (const path of await store.paths()) expect(path).to.match(/^t\/(_SUCCESS|day=[^/]+\/part-[^/]+)$/);
  });
}
