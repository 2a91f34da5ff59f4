import { deepStrictEqual } from 'node:assert';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { expect } from 'chai';
import { ChildEntity, Column, CreateDateColumn, DataSource, Entity, EntitySchema, ManyToOne } from 'typeorm';
import { OneToMany, PrimaryColumn, PrimaryGeneratedColumn, RelationId, TableInheritance } from 'typeorm';
import { Field, Transient, encoderFor, t } from 'rowcast';
import { readDelta, writeDelta } from 'rowcast/delta';
import { entityType } from 'rowcast/typeorm';
import { scratchFolder } from '../files/support';
import { expectError, make } from '../support/checks';

enum Level {
  Low,
  High,
}

class Address {
  @Column({ name: 'zip_code' }) zip: string;
  @Column('text', { nullable: true }) city: string | null;
}

@Entity()
class Author {
  @PrimaryGeneratedColumn() id: number;
  @Column({ name: 'full_name', comment: 'As printed' }) name: string;
  @Column(() => Address) address: Address;
  @Column('simple-enum', { enum: Level }) level: Level;
  @Column('simple-array') tags: string[];
  @Column('simple-json', { nullable: true }) extra: unknown;
  @Column('decimal', { precision: 8, scale: 2, transformer: { to: (x) => x, from: Number } }) rate: number;
  @Column('text', { nullable: true, transformer: { to: (x) => x?.href, from: (x) => x && new URL(x) } })
  site: URL | null;
  @Column({ select: false }) secret: string;
  @Column() active: boolean;
  @Column('date') born: string;
  @Column('time') wakes: string;
  @CreateDateColumn() created: Date;
  @OneToMany(() => Book, (book) => book.author) books: object[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Book {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() kind: string;
  @ManyToOne(() => Author, (author) => author.books) author: Author;
  @RelationId((book: Book) => book.author) writer: number;
}

@ChildEntity('novel')
class Novel extends Book {
  @Column('bigint') words: string | number;
}

@ChildEntity()
class Atlas extends Book {
  @Column(() => Address) centre: Address;
}

const POSTGRES_VALUES: [options: object, value: unknown][] = [
  [{ type: 'int2' }, -3],
  [{ type: 'int8' }, '9007199254740993'],
  [{ type: 'int8', array: true }, ['1', null]],
  [{ type: 'numeric', precision: 30, scale: 4 }, '12345678901234567890.5'],
  [{ type: 'numeric', precision: 5, scale: 2, array: true }, ['1.50']],
  [{ type: 'real' }, 0.1],
  [{ type: 'text', array: true }, ['a,b', '']],
  [{ type: 'enum', enum: ['a', 'b'], array: true }, ['b']],
  [{ type: 'jsonb' }, { a: [1, null] }],
  [{ type: 'bytea' }, Buffer.of(0, 255)],
  [{ type: 'timestamptz' }, new Date(1234)],
  [{ type: 'timetz' }, '24:00:00+00'],
  [{ type: 'inet' }, '127.0.0.1'],
  [{ type: 'money' }, '1.5'],
  [{ type: 'point' }, '(1,2)'],
];

const SQLITE_VALUES: typeof POSTGRES_VALUES = [
  [{ type: 'bigint' }, 2 ** 40],
  [{ type: 'numeric' }, 1.25],
  [{ type: 'blob' }, Uint8Array.of(0, 255)],
  [{ type: 'json' }, { a: [1, null] }],
  [{ type: 'datetime' }, new Date(1234)],
];

for (const [name, values] of [
  ['PostgreSQL', POSTGRES_VALUES],
  ['SQLite', SQLITE_VALUES],
] as const) {
  describe(`entities that TypeORM loads from ${name}`, function () {
    this.timeout(180_000);
    const path = scratchFolder();
    const columns = Object.fromEntries(values.map(([options], at) => [`c${at}`, { ...options, nullable: true }]));
    const Wide = new EntitySchema({ name: 'wide', columns: { id: { type: Number, primary: true }, ...columns } });
    let [source, server, tables]: [DataSource?, PGLiteSocketServer?, number?] = [undefined, undefined, 0];

    before(async () => {
      const common = { entities: [Author, Book, Novel, Atlas, Wide], synchronize: true };
      if (name === 'SQLite') {
        source = new DataSource({ type: 'sqljs', ...common });
      } else {
        server = new PGLiteSocketServer({ db: await PGlite.create(), host: '127.0.0.1', port: 0, maxConnections: 4 });
        await server.start();
        const url = `postgres://postgres@${server.getServerConn()}/postgres`;
        source = new DataSource({
          type: 'postgres',
          url,
          poolSize: 1,
          uuidExtension: 'pgcrypto',
          installExtensions: false,
          ...common,
        });
      }
      const { manager } = await source.initialize();
      const address = make(Address, { zip: '007', city: null });
      const shared = { address, secret: 's', active: true, born: '2000-02-29', wakes: '06:30:00', rate: 1.5 };
      const ann = make(Author, {
        ...shared,
        name: 'Ann',
        level: Level.Low,
        tags: ['a'],
        extra: { x: 1 },
        site: new URL('https://example.com/'),
      });
      await manager.save([ann, make(Author, { ...shared, name: 'Bo', level: Level.High, tags: [], site: null })]);
      await manager.save([make(Novel, { author: ann, words: '90000' }), make(Atlas, { centre: address })]);
      await manager.insert(Wide, [
        { id: 1, ...Object.fromEntries(values.map(([, value], at) => [`c${at}`, value])) },
        { id: 2 },
      ]);
    });
    after(async () => {
      if (source?.isInitialized) await source.destroy();
      await server?.stop();
      await server?.db.close();
    });

    async function throughDelta(type, loaded: unknown[]) {
      const table = path(`table${tables++}`);
      expect(loaded).to.have.length(2);
      await writeDelta(table, type, loaded);
      return readDelta(table, type).toArray();
    }

    for (const entity of [Author, Book, Wide]) {
      it(`come back equal from a Delta table: ${entity instanceof EntitySchema ? 'each type' : entity.name}`, async () => {
        const loaded = await source.manager.find(entity as never);
        deepStrictEqual(await throughDelta(entityType(source, entity as never), loaded), loaded);
      });
    }

    it('keep the relations that are listed', async () => {
      const authors = await source.manager.find(Author, { relations: { books: true } });
      deepStrictEqual(await throughDelta(entityType(source, Author, { relations: ['books'] }), authors), authors);
      const relations = { author: true };
      const books = await source.manager.find(Book, { relations });
      deepStrictEqual(await throughDelta(entityType(source, Book, { relations }), books), books);
    });

    it('keep only the key of another relation', async () => {
      const books = await source.manager.find(Book, { relations: { author: true }, order: { kind: 'DESC' } });
      const copies = (await throughDelta(entityType(source, Book), books)) as Book[];
      expect(copies.map(({ author }) => author)).to.have.deep.members([{ id: 1 }, undefined]);
      const names = encoderFor(entityType(source, Book)).schema.fields.map((field) => field.name);
      expect(names).to.eql(['kind', 'authorId', 'centre', 'id', 'words', 'writer']);
    });

    it('have the names, nullability and comments of their columns', () => {
      const ddl = encoderFor(entityType(source, Author)).schema.toDDL();
      expect(ddl).to.include("full_name STRING NOT NULL COMMENT 'As printed'");
      expect(ddl).to.include('address STRUCT<zip_code: STRING NOT NULL, city: STRING> NOT NULL');
      expect(ddl).to.include(name === 'SQLite' ? 'rate DOUBLE' : 'rate DECIMAL(8,2)');
    });
  });
}

describe('entityType, with no database', () => {
  @Entity()
  class Job {
    @PrimaryColumn({ name: 'job_id' }) @Field(t.short, { aliases: ['no'] }) id: number;
    @Column('numeric', { nullable: true }) cost: string | null;
    @Column('interval') @Transient() took: object;
  }
  const source = new DataSource({ type: 'postgres', host: '127.0.0.1', entities: [Job] });

  it('names the option types for a column that it cannot know', () => {
    expectError(() => encoderFor(entityType(source, Job)), {
      code: 'ENCODER_NOT_FOUND',
      path: 'cost',
      says: /option types/,
    });
  });

  it("lets types and the entity's own decorators win", () => {
    const type = entityType(source, Job, { types: { cost: t.decimal(9, 2), id: t.long } });
    expect(encoderFor(type).schema.toDDL()).to.equal('job_id SMALLINT NOT NULL,cost DECIMAL(9,2)');
  });

  it('refuses a path or an entity that is not there', () => {
    const options = { types: { cost: t.string, price: t.string }, relations: ['owner'] };
    expect(() => encoderFor(entityType(source, Job, options))).to.throw(/"owner" in relations[^]*"price" in types/);
    expect(() => encoderFor(entityType(source, Author))).to.throw(/does not know this entity/);
  });
});
