import { expect } from 'chai';
import { isNote } from '../../lib/files/names';

describe("notes in a table's folder", () => {
  it('go by their whole name, so that no part is taken for one', () => {
    for (const name of ['README', 'readme.markdown', 'LICENSE.txt', 'manifest', 'Thumbs.db'])
      expect(isNote(name), name).to.be.true;
    for (const name of ['licenses_000', 'success_rates_0', 'notice.0', 'manifest.parquet'])
      expect(isNote(name), name).to.be.false;
  });
});
