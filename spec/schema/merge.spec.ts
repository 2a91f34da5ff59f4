import { expect } from 'chai';
import fc from 'fast-check';
import { Schema } from 'rowcast';
import { SchemaMerger } from '../../lib/schema/merge';
import { parseTree } from '../../lib/schema/tree-parser';
import { expectError } from '../support/checks';
import { SEED } from './support';

function merged(...ddls: string[]): Schema {
  const merger = new SchemaMerger();
  ddls.forEach((ddl, index) => merger.add({ file: `part${index}`, type: Schema.fromDDL(ddl).type }));
  return new Schema(merger.merged!);
}

describe('merging schemas', () => {
  const WIDER = [
    ['VOID', 'ARRAY<INT>', 'ARRAY<INT>'],
    ['TINYINT', 'BIGINT', 'BIGINT'],
    ['SMALLINT', 'FLOAT', 'FLOAT'],
    ['INT', 'FLOAT', 'DOUBLE'],
    ['BIGINT', 'DOUBLE', 'DOUBLE'],
    ['DECIMAL(5,1)', 'DECIMAL(4,3)', 'DECIMAL(7,3)'],
    ['INT', 'DECIMAL(4,3)', 'DECIMAL(13,3)'],
    ['DECIMAL(38,0)', 'DECIMAL(4,3)', 'STRING'],
    ['MAP<INT, VOID>', 'MAP<BIGINT, DATE>', 'MAP<BIGINT, DATE>'],
  ];
  for (const [a, b, both] of WIDER) {
    it(`makes ${both} of ${a} and ${b}`, () => {
      expect([merged(`x ${a}`, `x ${b}`).toDDL(), merged(`x ${b}`, `x ${a}`).toDDL()]).to.deep.equal([
        `x ${both}`,
        `x ${both}`,
      ]);
    });
  }

  it('keeps a column required only if every file requires it', () => {
    const schema = merged('a INT NOT NULL, b INT NOT NULL, c INT NOT NULL', 'd INT NOT NULL, b INT, A INT NOT NULL');
    expect(schema.toDDL()).to.equal('a INT NOT NULL,b INT,c INT,d INT');
    expect(merged('t INT, T DATE', 'T DATE').toDDL()).to.equal('t INT,T DATE');
  });

  it('names the two files of a conflict', () => {
    for (const [a, b] of [
      ['INT', 'STRING'],
      ['TIMESTAMP', 'TIMESTAMP_NTZ'],
      ['DOUBLE', 'DECIMAL(4,1)'],
      ['INT', 'ARRAY<INT>'],
    ]) {
      const merging = () => merged('s STRUCT<x: VOID>', `s STRUCT<x: ${a}>`, 'other INT', `s STRUCT<x: ${b}>`);
      expectError(merging, { code: 'CANNOT_MERGE_SCHEMAS', path: 's.x', says: /part3.* in part1\./ });
    }
  });

  it('gives a schema that reads every file', () => {
    const number = fc.constantFrom('VOID', 'TINYINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE');
    const fields = fc.uniqueArray(fc.tuple(fc.constantFrom('a', 'b', 'c'), number), {
      selector: ([name]) => name,
      minLength: 1,
    });
    const ddl = fields
      .map((pairs) => pairs.map((pair) => pair.join(' ')).join())
      .map((list) => `${list}, l ARRAY<STRUCT<${list}>>`);
    fc.assert(
      fc.property(fc.array(ddl, { minLength: 1 }), (ddls) => {
        for (const each of ddls) expect(merged(...ddls).canRead(Schema.fromDDL(each))).to.be.empty;
      }),
      { seed: SEED },
    );
  });
});

describe('printed schemas', () => {
  const schema = Schema.fromDDL(
    '`a: b (nullable = true)` MAP<STRUCT<k: TIME NOT NULL>, ARRAY<VARIANT>> NOT NULL, `` STRUCT<>, ` |-- x` DECIMAL(3,1), ' +
      'odd ARRAY<UNSUPPORTED(`group ``X`)>, g GEOMETRY(4326)',
  );

  it('parse again in every form, unreadable types too', () => {
    for (const copy of [Schema.fromDDL(schema.toDDL()), Schema.fromJSON(schema.toJSON())])
      expect(copy.type).to.deep.equal(schema.type);
    for (const ending of ['\n', '\r\n'])
      expect(parseTree(schema.treeString().replaceAll('\n', ending))).to.deep.equal(schema.type);
  });

  it('name the line of a mistake in a tree', () => {
    for (const lines of [' |-- a: long\n |    |-- b: long', ' |-- a: long\n |-- b: array', ' |-- a: long\nb long']) {
      expectError(() => parseTree(`root\n${lines}`), { code: 'PARSE_SYNTAX_ERROR', says: /Line 3/ });
    }
  });
});
