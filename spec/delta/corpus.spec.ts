import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect } from 'chai';
import type { Row } from 'rowcast';
import { readDelta } from 'rowcast/delta';
import { readParquet, readSchema } from 'rowcast/files';
import { scratchFolder } from '../files/support';
import { failure } from '../support/checks';
import { withCorpus } from '../support/needs';

const REFUSED = {
  'deltalog-invalid-protocol-version': ['UNSUPPORTED_FEATURE', /reader version 99/],
  'deltalog-state-reconstruction-without-metadata': ['CORRUPT_DATA', /no metaData/],
  'versions-not-contiguous': ['CORRUPT_DATA', /gap.*version 1 is missing/],
  'no-delta-log-folder': ['IO_ERROR', /no Delta table/],
};

const inAnyOrder = (rows: Row[]) =>
  rows.map((row) => inspect(row.toObject(), { depth: null, sorted: true, maxArrayLength: null })).sort();

describe('The Delta tables of delta-kernel-rs', () => {
  const path = scratchFolder();

  withCorpus('delta.tar.gz', (archive) => {
    const entries = execFileSync('tar', ['tzf', archive], { encoding: 'utf8' }).split('\n');
    before(() => execFileSync('tar', ['xzf', archive, '-C', path()]));

    for (const name of new Set(entries.map((entry) => entry.split('/')[1]).filter(Boolean))) {
      it(`${name} ${name in REFUSED ? 'is refused' : 'reads to its rows'}`, async () => {
        const table = path('delta', name, 'delta');
        if (name in REFUSED) {
          expect((await failure(readDelta(table).toArray(), REFUSED[name][0])).message).to.match(REFUSED[name][1]);
          return;
        }
        expect(existsSync(path('delta', name, 'expected'))).to.be.true;
        const expected = await readParquet(path('delta', name, 'expected'), await readSchema(table)).toArray();
        expect(inAnyOrder(await readDelta(table).toArray())).to.eql(inAnyOrder(expected));
        expect(await readDelta(table).count()).to.equal(expected.length);
      });
    }
  });
});
