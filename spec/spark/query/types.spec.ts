import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';

const ROOT = join(__dirname, '../../..');
const KINDS = ['bigint', 'string', 'number', 'Date | null', '{ city: string | null; zip: number }'];

/** A class of 200 columns, and 50 queries that each use other ones. */
function wideQueries(): string {
  const fields = Array.from({ length: 200 }, (_, at) => `c${at}!: ${KINDS[at % KINDS.length]};`);
  const queries = Array.from({ length: 50 }, (_, at) => {
    const [id, text, number, date, place] = KINDS.map((_, kind) => `c${((at * 5) % 200) + kind}`);
    return `export const query${at} = wide
      .where((w) => q.and(q.gt(w.${id}, 1n), q.isIn(w.${text}, ['a']), q.lt(w.${date}, new Date())))
      .leftJoin(wide, (a, b) => q.eq(a.${id}, b.${id}))
      .select(([a, b]) => ({ row: a, city${at}: b.${place}.city, n: q.plus(a.${number}, b.${place}.zip) }))
      .groupBy((r) => ({ city: r.city${at} }))
      .agg((r) => ({ rows: q.count(), total${at}: q.sum(r.n), last: q.max(r.row.${date}) }))
      .orderBy((g) => q.desc(g.total${at}));`;
  });
  return `import * as q from 'rowcast/query'; import type { Dataset } from 'rowcast/spark';
    class Wide { ${fields.join(' ')} } declare const wide: Dataset<Wide>; ${queries.join('\n')}`;
}

describe('the types of queries', function () {
  this.timeout(300_000);
  const [fixture, wide] = ['types.ts', 'wide.ts'].map((name) => join(ROOT, 'spec/query/fixtures', name));
  let program: ts.Program;
  const errorsIn = (file: string): string =>
    ts.formatDiagnostics(ts.getPreEmitDiagnostics(program, program.getSourceFile(file)), ts.createCompilerHost({}));

  before(() => {
    const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
    const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
    const host = ts.createCompilerHost(options);
    host.readFile = (file) => (join(file) === wide ? wideQueries() : ts.sys.readFile(file));
    program = ts.createProgram([fixture, wide], options, host);
  });

  it('are inferred exactly, and refuse each mistake', () => {
    expect(errorsIn(fixture)).to.equal('');
  });

  // A count, unlike a time, is the same on every machine.
  it('take little work for 50 queries over 200 columns', () => {
    const before = program.getInstantiationCount();
    expect(errorsIn(wide)).to.equal('');
    expect(program.getInstantiationCount() - before).to.be.within(1000, 1_000_000);
  });
});
