import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { t } from 'rowcast';
import { writeArrow } from 'rowcast/files';
import { folders, installedCommand, linkPackages, runNode } from './support';

const IMPORTS = "import { Discriminator, Encodable, Field, Injection, registry, t } from 'rowcast';\n";
const ADDRESS = `${IMPORTS}@Encodable() export class Address { @Field(t.string) city!: string; }`;
const user = (from: string, name = '@Field(t.string)') => `${IMPORTS}import { Address } from '${from}';
  @Encodable() export class User { ${name} name!: string; @Field(t.int) age!: number; @Field(() => Address) home!: Address; }`;
const USER_DDL = 'name STRING NOT NULL,age INT NOT NULL,home STRUCT<city: STRING NOT NULL> NOT NULL\n';
const tsconfig = (compilerOptions: object) => JSON.stringify({ compilerOptions });

describe('the installed command', () => {
  const bin = installedCommand();
  const makeFolder = folders();

  function project(files: Record<string, string | Uint8Array>, compilers = ['@swc/core']) {
    const folder = makeFolder(files);
    linkPackages(folder, compilers);
    return (...args: string[]) => runNode(folder, [bin(), ...args]);
  }

  describe('loads', () => {
    const printsUser = async (run: ReturnType<typeof project>, file: string) =>
      expect(await run('schema', file, '--ddl')).to.eql({ status: 0, stdout: USER_DDL, stderr: '' });

    for (const compiler of ['typescript', '@swc/core']) {
      it(`CommonJS with legacy decorators, an extended tsconfig and its paths, through ${compiler}`, () => {
        const files = {
          'base.json': tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
          'tsconfig.json':
            '{ /* c */ "extends": "./base.json", "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
          'src/address/index.ts': ADDRESS,
          'src/user.ts': Buffer.from(`\uFEFF${user('@/address', '@Field()')}`, 'utf16le'),
        };
        return printsUser(project(files, [compiler]), 'src/user.ts');
      });

      it(`ES modules with standard decorators and top-level await, through ${compiler}`, () => {
        const files = {
          'package.json': '{ "type": "module" }',
          'tsconfig.json': tsconfig({ target: 'es2022' }),
          'address.ts': `${ADDRESS}\nawait Promise.resolve(import.meta.url);`,
          'user.ts': user('./address.js'),
        };
        return printsUser(project(files, [compiler]), 'user.ts');
      });
    }

    it('types and aliases that are imported as if they were values', () => {
      const files = {
        'package.json': '{ "type": "module" }',
        'address.ts': `${ADDRESS} export type Name = string;`,
        'user.ts': `import { Name } from './address.js'; ${user('./address.js', '@Field()').replace('string', 'Name')}`,
      };
      return printsUser(project(files, ['typescript']), 'user.ts');
    });

    it('plain JavaScript, without a compiler', async () => {
      const type = 't.struct({ name: t.string, age: t.int, home: t.struct({ city: t.string }) })';
      const files = {
        'user.mjs': `import { t } from 'rowcast'; export const user = ${type};`,
        'user.cjs': `const { t, encoderFor } = require('rowcast'); module.exports = encoderFor(${type});`,
      };
      await Promise.all(Object.keys(files).map((file) => printsUser(project(files, []), file)));
    });

    it('a model that logs and leaves a timer running', async () => {
      const run = project({ 'a.ts': `${ADDRESS} console.log('hello'); setInterval(() => {}, 1000);` });
      expect(await run('schema', 'a.ts', '--ddl')).to.eql({
        status: 0,
        stdout: 'city STRING NOT NULL\n',
        stderr: 'hello\n',
      });
    });

    const failures: [string, string, string[], string][] = [
      ['no compiler', ADDRESS, [], 'Install typescript, @swc/core or esbuild'],
      ['a syntax error', 'class A {\n  x = ;\n}', ['typescript'], 'a.ts:2:7: Expression expected'],
      ['a missing import', "import './gone';", ['@swc/core'], "Cannot find module './gone'"],
      ['a throw', "throw new Error('no database');", ['@swc/core'], 'a.ts: The file did not load: no database'],
      ['no model', 'export const x = 1;', ['@swc/core'], 'Found no @Encodable class'],
    ];
    for (const [what, source, compilers, message] of failures) {
      it(`nothing, and says why, for ${what}`, async () => {
        const { status, stdout, stderr } = await project({ 'a.ts': source }, compilers)('check', 'a.ts');
        expect({ status, stdout }).to.eql({ status: 1, stdout: '' });
        expect(stderr)
          .to.include(message)
          .and.to.match(/^rowcast: .*\n$/);
      });
    }
  });

  describe('check', () => {
    it('lists all problems in a folder, and skips its tests', async () => {
      const run = project({
        'src/dates.ts': `${IMPORTS}class Calendar {} class Clock {} class Money {}
          @Encodable() class BarDate { @Field(() => Calendar) t!: Calendar; }
          @Encodable() export class FooDate { @Field(() => BarDate) b!: BarDate; }
          registry.register(Money, Injection.of(() => Clock, () => new Clock(), () => new Money()));`,
        'src/more/forgot.ts': `${IMPORTS}export class Forgot { @Field(t.int) a!: number; }
          export class Base { @Field(t.int) id!: number; }
          @Encodable() export class Fine extends Base {}`,
        'src/dates.spec.ts': 'describe();',
      });
      const { status, stdout } = await run('check', 'src', '--json');
      const report = JSON.parse(stdout);
      expect({ status, ok: report.ok }).to.eql({ status: 1, ok: false });
      expect(report.problems.map(({ model, path, code }) => `${code} ${model} ${path}`)).to.eql([
        'ENCODER_NOT_FOUND BarDate t',
        'ENCODER_NOT_FOUND FooDate b.t',
        'ENCODER_NOT_FOUND Forgot ',
        'ENCODER_NOT_FOUND registry Money',
      ]);
    });

    it("uses the project's settings, so a bare @Field() fails where the build would", async () => {
      const files = { 'tsconfig.json': tsconfig({ experimentalDecorators: true }), 'address.ts': ADDRESS };
      const { status, stderr } = await project({ ...files, 'user.ts': user('./address', '@Field()') })(
        'check',
        'user.ts',
      );
      expect(status).to.equal(1);
      expect(stderr).to.include('user.ts: error [ENCODER_NOT_FOUND] User at name: The compiler emitted no type');
    });

    it("tells which stored names come from a class's name, and does not fail on them", async () => {
      const source = `import { Discriminator, Encodable, Field, Kryo, t } from 'rowcast';
        @Discriminator() export abstract class Entry {}
        @Encodable() export class Credit extends Entry {}
        @Encodable({ name: 'debit' }) export class Debit extends Entry {}
        @Kryo() export class Memo {}
        @Kryo({ name: 'stamp' }) export class Stamp {}
        @Encodable({ name: 'book' }) export class Book { @Field(t.nullable(Entry)) last!: Entry | null; }`;
      const run = project({ 'a.ts': source }, ['typescript']);
      const [json, strict] = await Promise.all([run('check', 'a.ts', '--json'), run('check', 'a.ts', '--strict')]);
      expect(JSON.parse(json.stdout).notes.map(({ model }) => model)).to.eql(['Credit', 'Memo']);
      expect(strict.status).to.equal(0);
      expect(strict.stderr).to.include('note [NAME_FROM_CLASS] Credit: Its family stores the tag "Credit"');
    });

    it('warns of properties without a decorator, and fails on them when strict', async () => {
      const source = `${IMPORTS}@Encodable() export class A {
        @Field(t.int) id!: number; declared!: string; initialized = 1; static count = 0; #cache = 0; handler = () => 1;
      }
      @Encodable() export class B { constructor(readonly given: number) {} }`;
      const run = project({ 'a.ts': source }, ['typescript']);
      const [lax, strict] = await Promise.all([run('check', 'a.ts', '--json'), run('check', 'a.ts', '--strict')]);
      expect(JSON.parse(lax.stdout).warnings.map(({ path }) => path)).to.eql(['declared', 'initialized', 'given']);
      expect([lax.status, strict.status, strict.stdout]).to.eql([0, 1, 'Checked 2 models: 0 problems, 3 warnings.\n']);
    });

    it('tells whether the outermost class can read some data, and why not', async () => {
      const ddl = 'NAME STRING, age BIGINT NOT NULL, home STRUCT<town: STRING> NOT NULL';
      const data = join(makeFolder(), 'users.arrow');
      await writeArrow(data, t.struct({ name: t.string, age: t.long, home: t.struct({ city: t.string }) }), []);
      const run = project({ 'address.ts': ADDRESS, 'user.ts': user('./address'), 'table.sql': ddl });
      const [refused, narrowed] = await Promise.all([
        run('check', 'user.ts', '--against', 'table.sql'),
        run('check', 'user.ts', '--against', data, '--cast', 'checked'),
      ]);
      expect(refused).to.include({ status: 1, stdout: 'User cannot read table.sql: 2 problems, 1 warning.\n' });
      expect(refused.stderr.match(/\[\w+\] User at [\w.]+/g)).to.eql([
        '[CANNOT_UP_CAST_DATATYPE] User at age',
        '[UNRESOLVED_COLUMN] User at home.city',
        '[MAY_BE_NULL] User at name',
      ]);
      expect(narrowed).to.eql({ status: 0, stdout: `User can read ${data}: 0 problems, 0 warnings.\n`, stderr: '' });
    });
  });

  it('takes a family before its variants, and asks which model is meant when that is open', async () => {
    const family = `${IMPORTS}@Discriminator() export abstract class Shape {}
      @Encodable() export class Circle extends Shape { @Field(t.double) r!: number; }`;
    const run = project({ 'one.ts': family, 'two.ts': `${family} export const id = t.long;` });
    const [one, two, named] = await Promise.all([
      run('schema', 'one.ts', '--ddl'),
      run('schema', 'two.ts'),
      run('schema', 'two.ts', '--class', 'id', '--ddl'),
    ]);
    expect(one.stdout).to.equal('_type STRING NOT NULL,r DOUBLE NOT NULL\n');
    expect(two.status).to.equal(2);
    expect(two.stderr).to.include('Choose a model with --class: Shape, Circle, id.');
    expect(named.stdout).to.equal('value BIGINT NOT NULL\n');
  });

  it('reads a schema from standard input, and prints all of a long output', async () => {
    const ddl = Array.from({ length: 30_000 }, (_, index) => `column_${index} INT`).join(',');
    expect(await runNode(makeFolder(), [bin(), 'schema', '-', '--ddl'], ddl)).to.eql({
      status: 0,
      stdout: `${ddl}\n`,
      stderr: '',
    });
  });

  it('ends quietly when its reader has left', async () => {
    const child = spawn(process.execPath, [bin(), '--help']);
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    expect({ status, stderr }).to.eql({ status: 0, stderr: '' });
  });
});
