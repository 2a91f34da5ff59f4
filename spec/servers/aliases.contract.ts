import { expect } from 'chai';
import { Encodable, Field, t } from 'rowcast';
import { readParquet, toParquet } from 'rowcast/files';
import { and, count, eq, isType } from 'rowcast/query';
import { sparkSession, type ServerName } from '../spark/support';

const NONE = t.struct({});
const Before = t.struct({ stage: t.string, shape: t.union('kind', { ball: t.struct({ r: t.int }), box: NONE }) });

@Encodable()
class After {
  @Field(t.enum(['new', 'paid'], { aliases: { draft: 'new' } }), { aliases: ['stage'] }) state!: 'new' | 'paid';
  @Field(t.union('kind', { circle: t.struct({ r: t.int }), box: NONE }, { aliases: { ball: 'circle' } }))
  shape!: { kind: 'circle'; r: number } | { kind: 'box' };
}

const ROWS = [
  { stage: 'draft', shape: { kind: 'ball', r: 1 } },
  { stage: 'new', shape: { kind: 'box' } },
  { stage: 'paid', shape: { kind: 'ball', r: 2 } },
] as const;

export function contract(server: ServerName): void {
  const suite = sparkSession(server);

  it("queries a column, a member and a tag that are stored under former names, by today's", async () => {
    const data = (await suite.spark.createDataset(Before, ROWS)).as(After);
    const file = readParquet(await toParquet(Before, ROWS, { batchSize: 1, rowGroupBytes: 1 }), After);
    for (const rows of [data, file]) {
      expect(await rows.where((r) => eq(r.state, 'new')).count()).to.equal(2);
      expect(await rows.where((r) => and(eq(r.state, 'new'), isType(r.shape, 'circle'))).count()).to.equal(1);
    }
    const groups = data.groupBy((r) => ({ state: r.state })).agg(() => ({ n: count() }));
    expect(await groups.orderBy('state').collect()).to.eql([
      { state: 'new', n: 2 },
      { state: 'paid', n: 1 },
    ]);
  });
}
