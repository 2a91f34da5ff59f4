import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { RecordBatchFileReader, RecordBatchReader } from 'apache-arrow';
import { expect } from 'chai';
import { encoderFor, t } from 'rowcast';
import { readArrow, readSchema, writeArrow } from 'rowcast/files';
import { openIPC } from '../../lib/arrow/ipc';
import { split } from '../../lib/arrow/slice';
import { BatchDecoder } from '../../lib/encoder/batch-decoder';
import { toEncoder } from '../../lib/encoder/encoder-for';
import { canonicalRows, everyType, manyExtremes } from '../arrow/support';
import { failure } from '../support/checks';
import { scratchFolder } from './support';

describe('Arrow files', () => {
  const path = scratchFolder();
  const isFileFormat = (name: string) =>
    RecordBatchReader.from(readFileSync(path(name))) instanceof RecordBatchFileReader;

  it('chooses the format by the option, or else by the extension', async () => {
    await writeArrow(path('a.arrow'), t.int, [1]);
    await writeArrow(path('b.arrows'), t.int, [1]);
    await writeArrow(path('c.arrow'), t.int, [1], { format: 'stream' });
    await writeArrow(path('d.arrows'), t.int, [1], { format: 'file' });
    expect(['a.arrow', 'b.arrows', 'c.arrow', 'd.arrows'].map(isFileFormat)).to.eql([true, false, false, true]);
    await failure(writeArrow(path('e.arrow'), t.int, [1], { format: 'feather' as never }), 'INVALID_ARGUMENT');
  });

  for (const format of ['file', 'stream'] as const) {
    describe(`in the ${format} format`, () => {
      it('keep every type, and a schema with no rows', async () => {
        for (const rows of [manyExtremes, []]) {
          const written = await writeArrow(path('all'), everyType, rows, { format, batchSize: 10 });
          expect(written).to.eql({ rows: rows.length, bytes: readFileSync(path('all')).length });
          expect((await readSchema(path('all'))).toJSON()).to.eql(everyType.toJSON());
          expect(canonicalRows(await readArrow(path('all')).toArray())).to.eql(canonicalRows(rows));
        }
      });

      it('read from the disk only the columns that are needed', async () => {
        const values = [1, 2, 3].map((id) => ({ id, photo: new Uint8Array(200_000), name: `n${id}` }));
        await writeArrow(path('wide'), t.struct({ id: t.int, photo: t.binary, name: t.string }), values, { format });
        let bytes = 0;
        const onProgress = (progress) => (bytes = progress.bytes);
        const read = await readArrow(path('wide'), t.struct({ name: t.string, id: t.int }), { onProgress }).toArray();
        expect(read).to.eql(values.map(({ id, name }) => ({ id, name })));
        expect(bytes).to.be.within(100, 2000);
      });

      it('are refused, by name, when they are cut', async () => {
        const { bytes } = await writeArrow(path('cut'), t.int, [1, 2, 3], { format, batchSize: 1 });
        for (let size = bytes - 1; size >= 0; size -= size % 8 === 0 ? 5 : size % 8) {
          truncateSync(path('cut'), size);
          expect((await failure(readArrow(path('cut')).toArray(), 'CORRUPT_DATA')).file).to.equal(path('cut'));
        }
      });
    });
  }

  it("hands out a writer's one huge batch in pieces", async () => {
    const values = Array.from({ length: 5000 }, (_, index) => (index % 3 === 0 ? null : index));
    await writeArrow(path('huge'), t.nullable(t.int), values, { batchSize: values.length });
    const pieces: unknown[][] = [];
    for await (const piece of readArrow(path('huge'), t.nullable(t.int)).batches()) pieces.push(piece);
    expect(pieces.map(({ length }) => length)).to.eql([2048, 2048, 904]);
    expect(pieces.flat()).to.eql(values);
  });

  it('splits a batch of any type at any row', () => {
    const [batch] = openIPC(encoderFor(everyType).toIPC(manyExtremes)).batches();
    const decoder = new BatchDecoder(toEncoder(everyType), everyType);
    for (const size of [1, 3, 8, 13]) {
      const rows = [...split(batch, size)].flatMap((piece) => decoder.decode(piece));
      expect(canonicalRows(rows)).to.eql(canonicalRows(manyExtremes));
    }
  });

  it('says what another format is', async () => {
    writeFileSync(path('text'), 'id,name\n1,Ada\n');
    writeFileSync(path('parquet'), 'PAR1 and so on');
    expect((await failure(readArrow(path('text')).toArray(), 'UNSUPPORTED_FORMAT')).reason).to.include('text');
    expect((await failure(readArrow(path('parquet')).toArray(), 'UNSUPPORTED_FORMAT')).reason).to.include(
      'readParquet',
    );
  });
});
