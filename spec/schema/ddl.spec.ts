import { expect } from 'chai';
import { MAX_DEPTH } from '../../lib/schema/data-type';
import { quoteIdentifier, typeName } from '../../lib/schema/ddl-printer';
import { Schema } from '../../lib/schema/schema';
import { refusal, savedForms } from './support';

const normal = (ddl: string | Uint8Array) => Schema.fromDDL(ddl).toDDL();

describe('DDL', () => {
  describe('type names', () => {
    const aliases = {
      TINYINT: ['byte'],
      SMALLINT: ['Short'],
      INT: ['INTEGER', 'iNt'],
      BIGINT: ['LONG'],
      FLOAT: ['real'],
      DOUBLE: ['double precision'],
      BOOLEAN: ['bool'],
      'DECIMAL(10,0)': ['decimal', 'NUMERIC', 'dec(10)'],
      'DECIMAL(38,38)': ['numeric ( 38 , 38 )'],
      STRING: ['VARCHAR(20)', 'char(1)', 'character(3)', 'varchar', 'string collate system.builtin.UTF8_LCASE'],
      TIMESTAMP: ['timestamp_ltz', 'timestamp with local time zone'],
      TIMESTAMP_NTZ: ['timestamp without time zone'],
      'INTERVAL DAY TO SECOND': ['interval day', 'interval hour to minute'],
      'INTERVAL YEAR TO MONTH': ['interval month', 'interval year to month'],
      'STRUCT<>': ['struct<>', 'struct< >'],
      'MAP<STRING, ARRAY<STRUCT<a: INT NOT NULL>>>': ['map<string,array<struct<a int not null>>>'],
    };
    for (const [type, spellings] of Object.entries(aliases)) {
      it(`reads ${spellings.join(', ')} as ${type}`, () => {
        for (const spelling of spellings) expect(normal(`x ${spelling}`)).to.equal(`x ${type}`);
      });
    }

    it('keeps the types that rowcast cannot read, under their names', () => {
      const { fields } = Schema.fromDDL('c INTERVAL, d GEOMETRY(4326)');
      const names = ['interval', 'geometry(4326)'];
      expect(fields.map(({ type }) => type)).to.eql(names.map((name) => ({ kind: 'unsupported', name })));
    });

    it('has a short form for messages', () => {
      const { type } = Schema.fromDDL('a array<long>, `b c` map<byte, decimal(4,2)>');
      expect(typeName(type)).to.equal('struct<a:array<bigint>,`b c`:map<tinyint,decimal(4,2)>>');
    });
  });

  describe('names and comments', () => {
    it('reads names bare, in backticks and in double quotes', () => {
      const { fields } = Schema.fromDDL('größe INT, `a``b.c` INT, "US Gross" INT, 2024_q1 INT, `` INT');
      expect(fields.map(({ name }) => name)).to.eql(['größe', 'a`b.c', 'US Gross', '2024_q1', '']);
    });

    it('takes keywords as names', () => {
      for (const name of ['create', 'struct', 'use', 'constraint', 'primary', 'check', 'unique', 'comment']) {
        expect(normal(`${name} INT, b INT`)).to.equal(`${name} INT,b INT`);
        expect(normal(`CREATE TABLE t (a INT, ${name} INT)`)).to.equal(`a INT,${name} INT`);
      }
    });

    it('reads the escapes in a comment', () => {
      const [{ metadata }] = Schema.fromDDL(String.raw`a INT COMMENT 'it\'s ''x'' \u00e9\n\101\%' "; --" r'\d'`).fields;
      expect(metadata).to.eql({ comment: "it's 'x' é\nA\\%; --\\d" });
    });

    it('quotes any text as one identifier', () => {
      expect(quoteIdentifier('a`; DROP TABLE t; --')).to.equal('`a``; DROP TABLE t; --`');
    });
  });

  describe('as people have it', () => {
    const table = `-- Orders, as they're kept
DROP TABLE IF EXISTS shop.orders;
create or replace external table if not exists \${catalog}.\`shop\`.orders ( /* nested /* twice */ */
  id BIGINT GENERATED ALWAYS AS IDENTITY (START WITH 1) NOT NULL PRIMARY KEY, -- the key
  größe NUMERIC(8, 2) DEFAULT -1.5 * (2 + 3) COMMENT 'two
lines',
  placed TIMESTAMP DEFAULT current_timestamp() - INTERVAL 1 DAY NOT NULL,
  buyer VARCHAR(20) NULL CONSTRAINT fk REFERENCES shop.buyers (id),
  CONSTRAINT positive CHECK (größe > 0) NOT ENFORCED,
  FOREIGN KEY (buyer) REFERENCES shop.buyers,
)
USING delta
PARTITIONED BY (buyer, bucket(8, id), day DATE COMMENT 'of the order')
COMMENT 'not PARTITIONED BY (x INT);'
TBLPROPERTIES ('a' = 'b');
`;
    const expected =
      "id BIGINT NOT NULL,`größe` DECIMAL(8,2) COMMENT 'two\nlines',placed TIMESTAMP NOT NULL,buyer STRING," +
      "day DATE COMMENT 'of the order'";

    it('reads a pasted CREATE TABLE, with its typed partition columns last', () => {
      expect(normal(table)).to.equal(expected);
    });

    for (const [form, saved] of Object.entries(savedForms(table))) {
      it(`reads it as ${form}`, () => expect(normal(saved)).to.equal(expected));
    }

    it('reads a list in any wrapping', () => {
      for (const ddl of ['a int, b int', '(a int, b int);', 'STRUCT<a:int,b:int>', 'a:\u00a0int,\tb: int,\n']) {
        expect(normal(ddl)).to.equal('a INT,b INT');
      }
    });
  });

  describe('errors', () => {
    const cases: [string | Uint8Array, string, string][] = [
      [
        'a INT,\r\n  b STRNG',
        'UNSUPPORTED_DATATYPE',
        'Line 2, column 5: "STRNG" is not a Spark type. The nearest names are "string"',
      ],
      ['US Gross INT', 'UNSUPPORTED_DATATYPE', 'put the name in `backticks`'],
      ['first-name STRING', 'PARSE_SYNTAX_ERROR', 'Line 1, column 6: Expected a type, but found "-"'],
      ['`😀` INT\nb INT', 'PARSE_SYNTAX_ERROR', 'Line 2, column 1: Expected "," or the end of the text, but found "b"'],
      ['a INT DEFAULT 0\nb INT', 'PARSE_SYNTAX_ERROR', 'Line 2, column 1'],
      ['a INT\nmask INT', 'PARSE_SYNTAX_ERROR', 'Line 2'],
      ['a INT\ndefault INT', 'PARSE_SYNTAX_ERROR', 'Line 2'],
      ['a INT\nreferences STRING', 'PARSE_SYNTAX_ERROR', 'Line 2'],
      ['`😀` ARRAY<INT', 'PARSE_SYNTAX_ERROR', 'column 14: Expected ">", but found the end of the text'],
      ['a DECIMAL(39,0)', 'INVALID_SCHEMA', 'column 3: A decimal takes a precision from 1 to 38'],
      ['a INTERVAL DAY TO MONTH', 'PARSE_SYNTAX_ERROR', 'a smaller unit than DAY'],
      ["a INT COMMENT 'x", 'PARSE_SYNTAX_ERROR', 'column 15: This quote is never closed'],
      ['a INT COMMENT ‘x’', 'PARSE_SYNTAX_ERROR', 'the curly quote'],
      ['a INT /* x', 'PARSE_SYNTAX_ERROR', 'column 7: This comment is never closed'],
      ['a\u200b INT', 'PARSE_SYNTAX_ERROR', 'the invisible character U+200B'],
      [Buffer.from('a INT', 'utf16le').toString(), 'PARSE_SYNTAX_ERROR', 'a wrong encoding'],
      [Buffer.from('a INT,\ngröße INT', 'latin1'), 'PARSE_SYNTAX_ERROR', 'Line 2, column 3: These bytes are not UTF-8'],
      [new Uint8Array(), 'PARSE_SYNTAX_ERROR', 'Expected a column name'],
      ['CREATE TABLE t AS SELECT (1)', 'PARSE_SYNTAX_ERROR', 'Expected "(" and the columns'],
      ['CREATE TABLE t (a INT), b INT)', 'PARSE_SYNTAX_ERROR', 'Check the brackets'],
      ['CREATE TABLE t (a INT);\nCREATE TABLE u (b INT)', 'PARSE_SYNTAX_ERROR', 'Line 2, column 1: This is a second'],
      ['CREATE TABLE t (a INT); ALTER TABLE t ADD COLUMN b INT', 'PARSE_SYNTAX_ERROR', 'ALTER TABLE is not applied'],
      ['CREATE TABLE t (a INT)\nALTER TABLE t ADD COLUMN b INT', 'PARSE_SYNTAX_ERROR', 'ALTER TABLE is not applied'],
      ['CREATE TABLE t (a INT) PARTITIONED BY (b)', 'PARSE_SYNTAX_ERROR', 'a new column with its type'],
      ['CREATE TABLE t (a INT) PARTITIONED BY (a b INT)', 'INVALID_SCHEMA', 'declared above'],
      ['CREATE TABLE t (a INT) PARTITIONED BY (days(a) b INT)', 'PARSE_SYNTAX_ERROR', 'Expected "," or ")"'],
      [7 as never, 'INVALID_ARGUMENT', 'found 7'],
    ];
    for (const [ddl, code, message] of cases) {
      it(`refuses ${JSON.stringify(String(ddl))}`, () => {
        expect(refusal(() => Schema.fromDDL(ddl), code).message).to.include(message);
      });
    }

    it(`takes ${MAX_DEPTH} levels and no more`, () => {
      const nested = (levels: number) => `a ${'ARRAY<'.repeat(levels - 1)}INT${'>'.repeat(levels - 1)}`;
      expect(normal(nested(MAX_DEPTH))).to.equal(nested(MAX_DEPTH));
      refusal(() => Schema.fromDDL(nested(MAX_DEPTH + 1)), 'LIMIT_EXCEEDED');
      refusal(() => Schema.fromDDL(nested(1_000_000)), 'LIMIT_EXCEEDED');
      refusal(() => Schema.fromDDL(`a INT DEFAULT ${'('.repeat(50_000)}`), 'PARSE_SYNTAX_ERROR');
    });
  });
});
