import { expect } from 'chai';
import { t } from 'rowcast';
import { readParquet, toParquet, writeParquet } from 'rowcast/files';
import { and, endsWith, eq, isIn, isNull } from 'rowcast/query';
import { LeafVectors } from '../../lib/parquet/read/leaf-vector';
import { countValues } from '../../lib/parquet/read/values';
import { pagesUnpackedBy, scratchFolder } from '../files/support';
import { failure } from '../support/checks';

describe('a condition that no statistics can answer', () => {
  const path = scratchFolder();
  const Item = t.struct({ code: t.string, price: t.double, box: t.nullable(t.struct({ w: t.double, h: t.double })) });
  const items = Array.from({ length: 100 }, (_, at) => ({
    code: `item ${at}`,
    price: at / 7,
    box: at === 31 ? null : { w: at / 3, h: at / 9 },
  }));
  const inTenPages = { batchSize: 10, compression: 'gzip' } as const;

  it('unpacks the other columns only in the pages that hold a match', async () => {
    const reader = readParquet(await toParquet(Item, items, inTenPages), Item);
    const pagesFor = (ending: string, expected: unknown[]) =>
      pagesUnpackedBy(async () =>
        expect(await reader.where((i) => endsWith(i.code, ending)).toArray()).to.eql(expected),
      );
    const ofCodes = await pagesUnpackedBy(() => reader.select((i) => i.code).toArray());
    expect(await pagesFor('none', [])).to.equal(ofCodes);
    expect(await pagesFor(' 57', [items[57]])).to.equal(ofCodes + 3);
  });

  it('does so beside the columns of partitions', async () => {
    const Shelved = t.struct({ shelf: t.int, code: t.string, price: t.double });
    const shelved = items.map(({ code, price }) => ({ shelf: 1, code, price }));
    await writeParquet(path('shelves'), Shelved, shelved, { ...inTenPages, partitionBy: ['shelf'] });
    const reader = readParquet(path('shelves'), Shelved);
    const one = reader.where((i) => and(eq(i.shelf, 1), endsWith(i.code, ' 57')));
    const ofCodes = await pagesUnpackedBy(() => reader.select((i) => i.code).toArray());
    expect(await pagesUnpackedBy(async () => expect(await one.toArray()).to.eql([shelved[57]]))).to.equal(ofCodes + 1);
  });

  it('counts the rows that it rejects as progress, and can be aborted among them', async () => {
    const [bytes, stop] = [await toParquet(Item, items, inTenPages), new AbortController()];
    const seen: number[] = [];
    const onProgress = ({ rows }) => seen.push(rows) === 3 && stop.abort();
    const none = readParquet(bytes, Item, { onProgress, signal: stop.signal }).where((i) => endsWith(i.code, 'none'));
    await failure(none.toArray(), 'ABORTED');
    expect(seen).to.eql([10, 20, 30]);
  });

  it('reports a tested value that cannot be read, by its row', async () => {
    const codes = [[97], [98], [0xff], [99]].map((code, price) => ({ code: Uint8Array.from(code), price }));
    const bytes = await toParquet(t.struct({ code: t.binary, price: t.double }), codes);
    const reader = readParquet(bytes, t.struct({ code: t.string, price: t.double }));
    const error = await failure(reader.where((i) => endsWith(i.code, 'c')).toArray(), 'INVALID_UTF8_STRING');
    expect(error).to.include({ row: 2, path: 'code' });
  });

  it('may test a field that the file lacks, in a struct of which another is selected', async () => {
    const Later = t.struct({
      box: t.nullable(t.struct({ h: t.double, depth: t.nullable(t.double) })),
      price: t.double,
    });
    const reader = readParquet(await toParquet(Item, items, inTenPages), Later, { missing: 'null' });
    const heights = reader.where((i) => and(isNull(i.box.depth), isIn(i.price, [1, 2]))).select((i) => i.box.h);
    expect(await heights.toArray()).to.eql([7 / 9, 14 / 9]);
  });
});

describe('a dictionary', () => {
  const letters = Buffer.from('abcdefghijklmnopqrstuvwxyz'.repeat(10));
  const dictionary = {
    kind: 'strings',
    bytes: letters,
    offsets: Int32Array.from({ length: 261 }, (_, i) => i),
  } as const;

  it('is converted whole only once it has been used enough, and then once', () => {
    const converted: number[] = [];
    const vectors = new LeafVectors(true, (values) => {
      converted.push(countValues(values));
      return { ...(values as typeof dictionary), kind: 'bytes', length: countValues(values) };
    });
    const build = (...indexes: number[]) =>
      vectors.build(
        { kind: 'lookups', dictionary, indexes: Int32Array.from(indexes) },
        { length: indexes.length, validity: undefined },
      );
    expect(build(25, 27)).to.deep.include({ bytes: new Uint8Array(Buffer.from('zb')) });
    for (let batch = 0; batch < 5; batch++) build(0, 1, 2, 3, 4, 5);
    expect(converted).to.eql([2, 6, 6, 260]);
  });
});
