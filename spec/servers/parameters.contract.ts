import { expect } from 'chai';
import fc from 'fast-check';
import { runInNewContext } from 'node:vm';
import { t } from 'rowcast';
import type { SqlValue } from 'rowcast/spark';
import { withSettings } from '../spark/judge/session';
import { bo, cy, people, Person } from '../spark/model';
import { sparkSession, type ServerName } from '../spark/support';
import { failure } from '../support/checks';

// prettier-ignore
const PIECES = [
  "'", "''", '"', '`', '\\', "\\'", '\\\\', '\\u0027', '\\n', '\\%', "r'", "X'", '--', '/*', '*/', '/*+', ';', ')', ',',
  '?', ':p0', '$', '$$', '${', '}', '${spark.sql.shuffle.partitions}', '${env:HOME}', '$1', '$&', "' OR '1'='1",
  '\n', '\r', '\0', '\uFEFF', '%', ' ', 'é', '😀', 'a',
];
const hostile = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 8 });

/** Every setting that changes how Spark reads a quoted string. */
const MODES: Record<string, Record<string, boolean>> = {
  'by default': {},
  'when backslashes escape nothing': { 'spark.sql.parser.escapedStringLiterals': true },
  'when double quotes make names': { 'spark.sql.ansi.enabled': true, 'spark.sql.ansi.doubleQuotedIdentifiers': true },
  'without ANSI mode or ${…}': { 'spark.sql.ansi.enabled': false, 'spark.sql.variable.substitute': false },
  'when two quotes part strings': { 'spark.sql.legacy.consecutiveStringLiterals.enabled': true },
};

export function contract(server: ServerName): void {
  const suite = sparkSession(server);

  /** What the server makes of each value, by position and by name. */
  async function echo(values: SqlValue[]) {
    const byPosition = await suite.spark.sql(`select ${values.map((_, i) => `? as c${i}`)}`, values).first();
    const named = Object.fromEntries(values.map((value, i) => [`p${i}`, value]));
    const byName = await suite.spark.sql(`select ${values.map((_, i) => `:p${i} as c${i}`)}`, named).first();
    expect(byName!.values).to.deep.equal(byPosition!.values);
    return byName!;
  }

  it('binds each kind of value with its type', async () => {
    const cases: [SqlValue, string, unknown?][] = [
      [null, 'void'],
      [false, 'boolean'],
      [0, 'int'],
      [-(2 ** 31), 'int'],
      [2 ** 31, 'long', 2n ** 31n],
      ...[0.1, -0, NaN, Infinity, -Infinity, 1e300, 5e-324, -Number.MAX_VALUE].map((n): [number, string] => [
        n,
        'double',
      ]),
      [-(2n ** 63n), 'long'],
      [2n ** 63n - 1n, 'long'],
      [1n - 10n ** 38n, 'decimal', `-${'9'.repeat(38)}`],
      ['', 'string'],
      [new Uint8Array([0, 39, 255]), 'binary'],
      [new Uint8Array(), 'binary'],
      [new Date(-1), 'timestamp', -1000n],
      [[1, null, 3], 'array'],
      [[1, 1.5], 'array'],
      [[], 'array'],
      [new Map([['a', [1.5]]]), 'map'],
    ];
    const row = await echo(cases.map(([value]) => value));
    expect(row.schema.fields.map(({ type }) => type.kind)).to.deep.equal(cases.map(([, kind]) => kind));
    expect(row.values).to.deep.equal(cases.map(([value, , cell]) => cell ?? value));
  });

  it('takes values from another realm', async () => {
    const values = runInNewContext(`[new Date(5), Uint8Array.of(7), new Map([['k', [new Date(1)]]])]`);
    expect((await echo([...values])).values).to.deep.equal([5000n, Uint8Array.of(7), new Map([['k', [1000n]]])]);
  });

  for (const [mode, settings] of Object.entries(MODES)) {
    it(`keeps any string as it is, ${mode}`, async () => {
      const keepsThem = fc.asyncProperty(fc.array(hostile, { minLength: 40, maxLength: 40 }), async (strings) => {
        expect((await echo([...strings, strings])).values).to.deep.equal([...strings, strings]);
        // These reach the server as Arrow, so a change on the way through SQL cannot cancel out.
        const stored = await suite.spark.createDataset(t.string, [...strings, 'another']);
        const found = await stored.where(`value in (${strings.map(() => '?')})`, strings).collect();
        expect(found).to.have.members(strings);
      });
      const examples: [string[]][] = [[PIECES]];
      await withSettings(suite.spark, settings, () =>
        fc.assert(keepsThem, { seed: 13, numRuns: 4, examples, endOnFailure: true }),
      );
    });
  }

  it('binds values in a list, a limit, a name, and after a minus', async () => {
    await suite.spark.sql('create temp view digits as select * from range(10)');
    const text = 'select id -:shift from identifier(:view) where array_contains(:ids, id) order by id limit :n';
    const found = suite.spark.sql(text, { shift: -10, view: 'digits', ids: [7, 2, 5], n: 2 });
    expect(await found.as(t.long).collect()).to.deep.equal([12n, 15n]);
  });

  it('leaves alone what only looks like a marker', async () => {
    const text = `select ':a ?', "\\":a", 1 as \`:a\`, /* :a ' */ :a as b -- :a '`;
    expect((await suite.spark.sql(text, { a: 'x' }).first())!.values).to.deep.equal([':a ?', '":a', 1, 'x']);
  });

  it('binds values in a command', async () => {
    const table = `bound_${Date.now()}`;
    await suite.spark.sql(`create table ${table} (n int, s string) using parquet`);
    await suite.spark.sql(`insert into ${table} values (?, ?)`, [-1, "'); drop table x; --"]);
    await suite.spark.sql(`insert into ${table} select :n, :s`, { n: 2, s: '${env:HOME}\\' });
    const rows = await suite.spark.table(table).orderBy('n').as(t.tuple(t.int, t.string)).collect();
    expect(rows).to.deep.equal([
      [-1, "'); drop table x; --"],
      [2, '${env:HOME}\\'],
    ]);
    await suite.spark.sql(`drop table ${table}`);
  });

  it('filters with parameters, step after step', async () => {
    const dataset = await suite.spark.createDataset(Person, people);
    const chained = dataset.where('age >= :min -- adults', { min: 18 }).where('`e.mail` like ?', ['cy%']);
    expect(await chained.collect()).to.deep.equal([cy]);
    expect(await dataset.where('name = :v', { v: 'Bo' }).where('age > :v', { v: 1 }).collect()).to.deep.equal([bo]);
  });

  it('fails for a marker without a value', async () => {
    const code = server === 'sail' ? 'SPARK_ERROR' : 'UNBOUND_SQL_PARAMETER';
    expect((await failure(suite.spark.sql('select :absent', { b: 1 }).collect(), code)).message).to.contain('absent');
  });

  it('takes a marker in the place of a literal, or says which Spark does', async () => {
    const matches = suite.spark.sql("select 'a%' like 'a!%' escape ?", ['!']).as(t.boolean);
    if (['4.1', '4.2', '4.3'].includes(server)) return void expect(await matches.first()).to.equal(true);
    const error = await failure(matches.first(), server === 'sail' ? 'SPARK_ERROR' : 'PARSE_SYNTAX_ERROR');
    expect(error.message).to.match(/lacks markers where only a literal may stand\. Use Spark 4\.1/);
  });
}
