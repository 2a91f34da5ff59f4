import * as arrow from 'apache-arrow';
import { expect } from 'chai';
import fc from 'fast-check';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { encoderFor, Schema, t } from 'rowcast';
import { readParquet, readSchema, writeParquet } from 'rowcast/files';
import { generateClasses } from '../../lib/cli/generate/classes';
import { propertyNames } from '../../lib/cli/generate/identifiers';
import { anySchema, SEED } from '../schema/support';
import { withCorpus } from '../support/needs';
import { printed, rootClassOf } from './ordinary';
import { folders, ROOT, rowcast, runNode } from './support';

const generate = (schema: Schema) => generateClasses(schema, { name: 'Root', timestamps: 'date' });

describe('rowcast generate', () => {
  const makeFolder = folders();
  const everyType = Schema.fromJSON(readFileSync(join(ROOT, 'spec/schema/golden/every-type.json')));
  const schemas = [
    everyType,
    Schema.fromDDL('a ARRAY<VOID>, b MAP<INT, VOID>'),
    Schema.fromDDL('variant STRUCT<v: ARRAY<VARIANT>, t: TIME NOT NULL>'),
    Schema.fromDDL('date STRUCT<map: STRUCT<field: STRUCT<>>> NOT NULL, root STRUCT<t: MAP<TIMESTAMP, TIMESTAMP>>'),
    ...fc.sample(anySchema(), { seed: SEED, numRuns: 60 }),
  ];

  it('prints classes, the inner ones first', async () => {
    const ddl =
      "id BIGINT NOT NULL COMMENT 'it\\'s the key', `US Gross` DOUBLE, cast ARRAY<STRUCT<name: STRING>> NOT NULL";
    const { stdout } = await rowcast('generate', join(makeFolder({ 'top_movies.sql': ddl }), 'top_movies.sql'));
    expect(stdout).to.equal(`import { Encodable, Field, t } from 'rowcast';

@Encodable()
export class CastEntry {
  @Field(t.nullable(t.string)) name!: string | null;
}

@Encodable()
export class TopMovies {
  @Field(t.long, { comment: 'it\\'s the key' }) id!: bigint;
  @Field(t.nullable(t.double), { name: 'US Gross' }) usGross!: number | null;
  @Field(t.array(t.nullable(() => CastEntry))) cast!: (CastEntry | null)[];
}
`);
  });

  it('gives a class a naming where that yields all its columns, and reads the data by it', async () => {
    const type = t.struct({
      order_id: t.int,
      ship_to: t.struct({ zip_code: t.string, Country: t.string }),
      last_line: t.struct({ sku: t.string }),
    });
    const file = join(makeFolder(), 'orders.parquet');
    await writeParquet(file, type, [
      { order_id: 1, ship_to: { zip_code: '7010', Country: 'NZ' }, last_line: { sku: 'A' } },
    ]);
    const source = await printed('generate', file, '--name', 'Root');
    expect(source.match(/@Encodable\(.*\)\nexport class \w+/g)).to.eql([
      '@Encodable()\nexport class ShipTo',
      '@Encodable()\nexport class LastLine',
      "@Encodable({ naming: 'snake_case' })\nexport class Root",
    ]);
    expect(source).not.to.include('name:');
    expect(structuredClone(await readParquet(file, rootClassOf(source)).toArray())).to.eql([
      { orderId: 1, shipTo: { zip_code: '7010', Country: 'NZ' }, lastLine: { sku: 'A' } },
    ]);
  });

  it('keeps the columns of any names near snake case, with or without a naming', () => {
    const name = fc.string({ unit: fc.constantFrom('a', 'b', '_', '_c', 'D', '1', 'é'), minLength: 1, maxLength: 4 });
    const lists = fc.sample(fc.uniqueArray(name, { minLength: 1, maxLength: 2, selector: (n) => n.toLowerCase() }), {
      seed: SEED,
      numRuns: 200,
    });
    const sources = lists.map((names) => {
      const schema = Schema.fromDDL(names.map((column) => `\`${column}\` INT`).join());
      const { source } = generate(schema);
      expect(encoderFor(rootClassOf(source)).schema.toDDL(), source).to.equal(schema.toDDL());
      return source;
    });
    expect(new Set(sources.map((source) => source.includes('snake_case'))).size, 'both kinds occur').to.equal(2);
  });

  it('gives every column a valid property of its own', () => {
    const columns = ['US Gross', 'usGross', 'class', '2024', '', '%', '__proto__', 'constructor', 'größe', 'user_id'];
    const expected = ['usGross_2', 'usGross', 'class_', '_2024', 'column', 'column_2', 'proto', 'constructor_'];
    expect(propertyNames(columns)).to.eql([...expected, 'größe', 'user_id']);
  });

  it('gives back the schema, comments included', () => {
    for (const schema of schemas) {
      const { source, warnings } = generate(schema);
      const generated = encoderFor(rootClassOf(source)).schema;
      expect([generated.equals(schema), generated.toDDL(), warnings], source).to.eql([true, schema.toDDL(), []]);
    }
  });

  it('writes code that compiles under strict, in both decorator modes', async () => {
    const sources = Object.fromEntries(schemas.map((schema, index) => [`model${index}.ts`, generate(schema).source]));
    const config = (isLegacy: boolean) =>
      JSON.stringify({
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: {
          experimentalDecorators: isLegacy,
          emitDecoratorMetadata: isLegacy,
          typeRoots: [join(ROOT, 'node_modules/@types')],
        },
        include: ['*.ts'],
      });
    const folder = makeFolder({ ...sources, 'legacy.json': config(true), 'standard.json': config(false) });
    const tsc = (project: string) => runNode(folder, [require.resolve('typescript/bin/tsc'), '-p', project]);
    for (const { status, stdout } of await Promise.all([tsc('legacy.json'), tsc('standard.json')])) {
      expect({ status, stdout }).to.eql({ status: 0, stdout: '' });
    }
  }).timeout(180_000);

  it('leaves out what rowcast cannot read, and says so', () => {
    const { source, warnings } = generate(Schema.fromDDL('a STRUCT<b: ARRAY<INTERVAL>, c: INT>'));
    expect(encoderFor(rootClassOf(source)).schema.toDDL()).to.equal('a STRUCT<c: INT>');
    expect(warnings).to.eql(['a.b is left out: rowcast cannot read the type interval.']);
  });

  it('leaves out columns that no class can tell apart, and says so', () => {
    const { source, warnings } = generate(Schema.fromDDL('a STRUCT<x: INT, x: DATE, y: INT>'));
    expect(encoderFor(rootClassOf(source)).schema.toDDL()).to.equal('a STRUCT<y: INT>');
    expect(warnings[0]).to.match(/^a\.x is left out: several columns/);
  });

  it('takes Date for timestamps only where the data fits one', async () => {
    const path = join(makeFolder(), 'times.parquet');
    const spelling = async (micros: bigint, ...options: string[]) => {
      await writeParquet(path, t.struct({ at: t.array(t.timestampMicros) }), [{ at: [0n, micros] }]);
      return /at!: (\w+)/.exec((await rowcast('generate', path, ...options)).stdout)![1];
    };
    expect(await spelling(-1000n)).to.equal('Date');
    expect(await spelling(1001n)).to.equal('bigint');
    expect(await spelling(9n * 10n ** 18n)).to.equal('bigint');
    expect(await spelling(1001n, '--timestamps', 'date')).to.equal('Date');
  });

  it('takes t.nanos for nanoseconds, unless Dates are asked for', async () => {
    const data = arrow.makeData({
      type: new arrow.TimestampNanosecond('UTC'),
      data: BigInt64Array.of(1000n, 2000n, 1n),
    });
    const path = join(makeFolder({ a: arrow.tableToIPC(new arrow.Table({ at: arrow.makeVector(data) })) }), 'a');
    expect((await rowcast('generate', path)).stdout).to.include('t.nanos');
    expect((await rowcast('generate', path, '--timestamps', 'date')).stdout).to.include('at!: Date');
    expect((await rowcast('show', path, '-n', '1', '--json')).stdout).to.include('1970-01-01T00:00:00.000001');
    expect((await rowcast('show', path)).stderr).to.include('at is floored');
  });

  it('parses whatever rowcast schema prints', async () => {
    const folder = makeFolder();
    const starts = ['PARENT_ID', 'PAR1', 'ARROW1', 'root', 'create', 'struct', '`{`', '`//`', '`\uFEFFid`'];
    for (const schema of [...schemas, new Schema([]), ...starts.map((name) => Schema.fromDDL(`${name} INT, b DATE`))]) {
      writeFileSync(join(folder, 'source.json'), JSON.stringify(schema));
      for (const format of ['tree', 'ddl', 'json']) {
        writeFileSync(
          join(folder, 'printed'),
          await printed('schema', join(folder, 'source.json'), '--format', format),
        );
        const lines = (await printed('generate', join(folder, 'printed'))).match(/^ {2}(@Field|\/\/ Left out)/gm) ?? [];
        expect(lines.length, schema.toDDL()).to.be.at.least(schema.fields.length);
      }
    }
  });

  it('replaces a file only when forced', async () => {
    const folder = makeFolder({ 'a.ddl': 'a INT', 'a.ts': 'edited' });
    const args = ['generate', join(folder, 'a.ddl'), '--out', join(folder, 'a.ts')];
    expect((await rowcast(...args)).stderr).to.include('Add --force');
    expect(readFileSync(join(folder, 'a.ts'), 'utf8')).to.equal('edited');
    expect(await rowcast(...args, '--force')).to.eql({ status: 0, stdout: '', stderr: '' });
    expect(readFileSync(join(folder, 'a.ts'), 'utf8')).to.include('export class A {');
  });

  withCorpus('parquet', (corpus) => {
    for (const name of readdirSync(corpus)) {
      it(`gives classes with the schema and the values of ${name}`, async () => {
        const path = join(corpus, name);
        const encoder = encoderFor(rootClassOf((await rowcast('generate', path, '--name', 'Root')).stdout));
        expect(encoder.schema.treeString()).to.equal((await readSchema(path)).treeString());
        const values = await readParquet(path, encoder).toArray();
        const rows = await readParquet(path).toArray();
        expect(values.map((value) => encoder.toRow(value).toObject())).to.eql(rows.map((row) => row.toObject()));
      });
    }
  });
});
