import { join } from 'node:path';
import { expect } from 'chai';
import { writeParquet } from 'rowcast/files';
import { scratchFolder } from '../files/support';
import { Order, ORDERS } from '../query/model';
import { rowcast } from './support';

describe('rowcast show --where', () => {
  const folder = scratchFolder();
  const show = (where: string, ...more: string[]) =>
    rowcast('show', join(folder(), 'orders'), '--where', where, ...more);
  before(() => writeParquet(join(folder(), 'orders'), Order, ORDERS, { partitionBy: ['day'] }));

  const MATCHES: Record<string, number[]> = {
    'id=2': [2],
    ' ID <> 2\r\n and\u00a0quantity>=20.5 ': [3, 4],
    '`order.total` > 100.005': [2, 3],
    '"order.total" between -1 AND 5e1': [1, 4],
    "customer.`home town` = 'Perth' or status == Void": [2, 4],
    'status = "Paid" AND NOT (id = 2 OR id = 4)': [3],
    'id = 1 or id = 2 and id = 3': [1],
    "note is not null and note not like '%Gift%'": [4],
    "note LIKE 'a.%' and note like '%😀'": [4],
    'payer IS NULL': [1, 4],
    'day not in (2024-02-26, 2024-02-29)': [2, 3],
    "at < '2024-02-27 12:34:56.789'": [1],
    'at = 2024-02-28T01:34:56.789+13:00': [2],
    "note = 'it''s'": [],
  };
  for (const [where, ids] of Object.entries(MATCHES)) {
    it(`takes ${JSON.stringify(where)}`, async () => {
      const { stdout, stderr } = await show(where, '--columns', 'id', '--json');
      expect(stderr).to.equal('');
      expect(stdout).to.equal(ids.map((id) => `{"id":"${id}"}\n`).join(''));
    });
  }

  it('prints a table, and says when more rows match', async () => {
    const { stdout } = await show('id > 1', '--columns', 'status,day', '-n', '1');
    expect(stdout).to.match(/\| +Paid\|2024-02-27\|\n.*\nonly showing top 1 row/);
  });

  const MISTAKES: Record<string, RegExp> = {
    'idd = 1': /No column is named "idd". The nearest names are "id"/,
    'id = seven': /cannot compare id, which is bigint, with "seven"/,
    'id = 1,000': /expects AND, OR or the end.* at ",000"/,
    'id => 1': /one of = != /,
    'note = null': /note IS NULL/,
    'note = ‘a’': /straight 'quotes'/,
    "note = 'open": /expects a value/,
    'note = two words': /quote a value that has spaces/,
    "note like 'a_c'": /only at the ends/,
    '(id = 1': /expects "\)" at its end/,
    'day > 27/02/2024': /which is date/,
    'tags = a': /array<string>/,
  };
  for (const [where, says] of Object.entries(MISTAKES)) {
    it(`refuses ${JSON.stringify(where)}`, async () => {
      const { status, stdout, stderr } = await show(where);
      expect([status > 0, stdout]).to.eql([true, '']);
      expect(stderr).to.match(says);
    });
  }
});
