import { expect } from 'chai';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { encoderFor, t } from 'rowcast';
import { fromZod } from 'rowcast/zod';
import { typeName } from '../../lib/schema/ddl-printer';
import { expectError } from '../support/checks';

enum Level {
  Low,
  High,
}

const kinds = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('a'), x: z.int32() }),
  z.object({ kind: z.enum(['b', 'c']) }),
]);

const CASES: [schema: z.core.$ZodType, stored: string, ...values: unknown[]][] = [
  [z.email(), 'string', 'a@b.co'],
  [z.number(), 'double', 0.1],
  [z.number().int().min(0), 'bigint', 2 ** 53 - 1],
  [z.int32(), 'int', -1],
  [z.uint32(), 'bigint', 2 ** 32 - 1],
  [z.bigint(), 'bigint', -(2n ** 63n)],
  [z.uint64(), 'decimal(20,0)', 2n ** 64n - 1n],
  [z.date(), 'timestamp', new Date(5)],
  [z.uuid(), 'string', '123e4567-e89b-42d3-a456-426614174000'],
  [z.iso.date(), 'date', '2024-02-29'],
  [z.iso.datetime(), 'timestamp', '2024-02-29T13:00:00.000Z', '1969-02-28T13:00:00.123456Z'],
  [z.iso.datetime({ precision: 0 }), 'timestamp', '2024-02-29T13:00:00Z'],
  [z.iso.datetime({ precision: -1 }), 'timestamp', '2024-02-29T13:00Z'],
  [z.iso.datetime({ offset: true }), 'string', '2024-02-29T13:00:00+02:00'],
  [z.iso.time({ precision: 3 }), 'time(6)', '09:30:00.500'],
  [z.enum(Level), 'string', Level.Low],
  [z.literal([1, 'x', null]), 'string', 1, 'x', null],
  [z.union([z.literal('a'), z.literal('b'), z.null()]), 'string', 'a', null],
  [z.union([z.string(), z.null()]), 'string', 'a', null],
  [z.array(z.boolean().optional()).readonly(), 'array<boolean>', [true, undefined]],
  [z.set(z.string()), 'array<string>', new Set(['a'])],
  [z.map(z.int32(), z.date().nullable()), 'map<int,timestamp>', new Map([[1, null]])],
  [z.record(z.string(), z.number()), 'map<string,double>', { a: 1 }],
  [z.tuple([z.string(), z.int32()]), 'struct<_1:string,_2:int>', ['a', 1]],
  [kinds, 'struct<kind:string,x:int>', { kind: 'a', x: 1 }, { kind: 'c' }],
  [
    z.discriminatedUnion('ok', [z.object({ ok: z.literal(true) }), z.object({ ok: z.literal(false) })]),
    'string',
    { ok: false },
  ],
  [z.object({ a: z.string() }).and(z.object({ b: z.string().optional() })), 'struct<a:string,b:string>', { a: '' }],
  [z.json(), 'string', { a: [1, null] }, null],
  [z.instanceof(Uint8Array), 'binary', Uint8Array.of(1)],
  [z.preprocess(Number, z.int32()), 'int', 1],
  [z.unknown().meta({ rowcast: { type: t.json() } }), 'string', [1]],
  [mini.nullable(mini.int32()), 'int', null, 1],
];

describe('fromZod', () => {
  CASES.forEach(([schema, stored, ...values], at) => {
    it(`stores a ${schema._zod.def.type} as ${stored} (${at}), and Zod takes what comes back`, () => {
      const object = z.object({ v: schema });
      const encoder = encoderFor(fromZod(object));
      expect(typeName(encoder.schema.fields[0].type)).to.equal(stored);
      const rows = values.map((v) => object.parse({ v }));
      const copies = encoder.fromIPC(encoder.toIPC(rows));
      expect(copies).to.eql(rows);
      expect(copies.map((copy) => object.parse(copy))).to.eql(rows);
    });
  });

  it('takes defaults, descriptions, names and aliases', () => {
    const schema = z.object({
      tags: z.array(z.string()).optional().default([]),
      size: z.string().prefault(' m ').pipe(z.string()).prefault('m'),
      note: z
        .string()
        .describe("it's free")
        .nullable()
        .meta({ rowcast: { name: 'remark', aliases: ['memo'] } }),
    });
    const encoder = encoderFor(fromZod(schema));
    expect(encoder.schema.toDDL()).to.equal(
      "tags ARRAY<STRING> NOT NULL,size STRING NOT NULL,remark STRING COMMENT 'it\\'s free'",
    );
    const old = encoderFor(t.struct({ memo: t.string })).toRow({ memo: 'x' });
    expect(encoder.fromRow(old)).to.eql({ tags: [], size: 'm', note: 'x' });
    expect(encoderFor(t.pick(fromZod(schema), 'size')).schema.fields).to.have.length(1);
  });

  it('runs no refinement', () => {
    expect(encoderFor(fromZod(z.string().min(3))).validate('a')).to.eql([]);
  });

  it('gives the path of what has no column type', () => {
    const lacking = [
      z.any(),
      z.string().transform(Number),
      z.union([z.string(), z.number()]),
      z.looseObject({}),
      z.tuple([z.string()], z.string()),
    ];
    for (const bad of lacking) {
      const type = fromZod(z.object({ a: z.array(z.object({ b: bad })) }));
      expectError(() => encoderFor(type), { code: 'ENCODER_NOT_FOUND', path: 'a[].b' });
    }
    const Tree = z.object({
      get children() {
        return z.array(Tree);
      },
    });
    expectError(() => encoderFor(fromZod(Tree)), { code: 'CIRCULAR_CLASS_REFERENCE', path: 'children[]' });
    expectError(() => fromZod({} as never), { code: 'INVALID_ARGUMENT' });
  });
});
