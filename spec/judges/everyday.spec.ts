import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { encoderFor, t, Variant } from 'rowcast';
import { readArrow, readParquet, readSchema, writeParquet } from 'rowcast/files';
import { eq, lt } from 'rowcast/query';
import { expectCommandsWork, generatedClass } from '../cli/ordinary';
import { rowcast } from '../cli/support';
import { scratchFolder } from '../files/support';
import { failure } from '../support/checks';
import { needsPython, runPython } from './python';

const SCRIPT = join(__dirname, 'everyday.py');

describe('everyday files', () => {
  needsPython();
  const path = scratchFolder();
  before(() => runPython(SCRIPT, 'write', path()));

  const read = (name: string, type?, options?) =>
    (name.endsWith('.arrow') ? readArrow : readParquet)(path(name), type, options);
  const objects = async (name: string, options?) =>
    (await read(name, undefined, options).toArray()).map((row) => row.toObject());
  const column = async (name: string, key: string, type, options?) =>
    (await read(name, t.struct({ [key]: type }), options).toArray()).map((row) => row[key]);
  const refusal = async (reading: Promise<unknown>, code = 'NUMERIC_VALUE_OUT_OF_RANGE') =>
    (await failure(reading, code)).message;
  /** What the generated class reads, once the other commands have worked too. */
  async function generated(name: string, options?) {
    await expectCommandsWork(path(name), path('schema.txt'));
    return structuredClone(await read(name, await generatedClass(path(name)), options).toArray());
  }

  describe('in folders', () => {
    it('gain the columns and fields that any part has', async () => {
      expect((await readSchema(path('added'))).toDDL()).to.equal(
        'id BIGINT,s STRUCT<a: BIGINT, b: BOOLEAN>,note STRING',
      );
      expect(await generated('added')).to.deep.equal([
        { id: 1n, s: { a: 1n, b: null }, note: null },
        { id: 2n, s: { a: 2n, b: true }, note: 'x' },
      ]);
      const [first] = await read('added', await readSchema(path('added'))).toArray();
      expect(first.toObject()).to.deep.equal({ id: 1n, s: { a: 1n, b: null }, note: null });
      expect((await rowcast('show', path('added'))).stdout).to.include('|  1|{1, NULL}|NULL|\n|  2|{2, true}|   x|');
    });

    it('take the type that a column grew into', async () => {
      expect(await generated('grown')).to.deep.equal([
        { n: 1n, x: 1, v: null },
        { n: 2n ** 40n, x: 1.5, v: 'x' },
      ]);
      expect(await generated('nones')).to.deep.equal([{ v: null }, { v: 'x' }]);
    });

    it('name both files of a conflict', async () => {
      expect(await refusal(readSchema(path('clash')), 'CANNOT_MERGE_SCHEMAS')).to.match(
        /part\.3\.parquet, at l\[\]: .*string here, but bigint in .*part\.1\.parquet/,
      );
    });

    it("come in fastparquet's order, and prefer a stored column", async () => {
      expect(await column('order', 'i', t.longAsNumber)).to.deep.equal([...Array(12).keys()]);
      expect(await generated('stored')).to.deep.equal([{ ts: new Date('2024-05-06T07:04:58Z') }]);
    });

    it("read DuckDB's intervals from their names", async () => {
      const type = t.struct({ span: t.dayTimeInterval, term: t.yearMonthInterval });
      expect(await read('spans', type).toArray()).to.deep.equal([{ span: 26n * 3_600_000_000n, term: 14 }]);
    });
  });

  for (const ending of ['parquet', 'arrow']) {
    describe(`in ${ending}`, () => {
      it('keep nanoseconds, floor them on request, or name both ways', async () => {
        const name = `nanos.${ending}`;
        expect(await refusal(objects(name)))
          .to.include('t.nanos')
          .and.include("nanos: 'floor'");
        expect((await objects(name, { nanos: 'floor' })).map(({ at }) => at)).to.deep.equal([
          '2024-03-01T10:00:00.122999',
          '1969-12-31T23:59:59.999999',
        ]);
        expect(await generated(name, { nanos: 'floor' })).to.deep.equal([
          { at: 1709287200122999907n, ok: 1n },
          { at: -1n, ok: 0n },
        ]);
        const { stdout, stderr } = await rowcast('show', path(name), '--truncate', '0');
        expect(stdout).to.include('2024-03-01 10:00:00.122999|');
        expect(stderr).to.match(/^warning: at is floored[^\n]*\n$/);
        expect(await column(`pandas last.${ending}`, 'at', t.nanos)).to.deep.equal([2n ** 63n - 1n]);
      });

      it('give a decimal of over 38 digits as text, or narrowed where it fits', async () => {
        const [name, checked] = [`wide.${ending}`, { cast: 'checked' }];
        expect(await generated(name)).to.deep.equal([
          { n: `1.5${'0'.repeat(37)}` },
          { n: `-1${'0'.repeat(30)}.${'0'.repeat(38)}` },
        ]);
        expect(await column(name, 'n', t.decimal(38, 1), checked)).to.deep.equal(['1.5', `-1${'0'.repeat(30)}.0`]);
        expect(await refusal(column(name, 'n', t.decimal(9, 1), checked))).to.include('row 1');
        expect(await refusal(column(name, 'n', t.decimal(38, 1)), 'CANNOT_UP_CAST_DATATYPE')).to.include(
          "cast: 'checked'",
        );
      });

      it('tell names apart by case, and keep a byte order mark', async () => {
        expect(await generated(`case.${ending}`, { caseSensitive: true })).to.deep.equal([
          { t: 1n, T: 2.5, s: { k: 1n, K: 2n } },
        ]);
        expect(await column(`case.${ending}`, 'T', t.double, { caseSensitive: true })).to.deep.equal([2.5]);
        await refusal(column(`case.${ending}`, 'T', t.double), 'AMBIGUOUS_REFERENCE');
        expect(await objects(`mark.${ending}`)).to.deep.equal([{ '\uFEFFid': 1n, s: { '\uFEFF': 2n } }]);
        expect(await generated(`mark.${ending}`)).to.have.length(1);
      });

      it("read Arrow's UUID at any depth", async () => {
        const uuid = '80000000-0000-0000-0000-000000000009';
        expect(await column(`uuid.${ending}`, 'l', t.array(t.nullable(t.uuid)))).to.deep.equal([[uuid, null], []]);
        const [bytes] = await column(`uuid.${ending}`, 'u', t.nullable(t.binary));
        expect(bytes).to.deep.equal(Uint8Array.of(128, ...new Array(14).fill(0), 9));
      });

      it('say that a date or a timestamp is infinite', async () => {
        const name = `infinity.${ending}`;
        for (const [key, type] of [
          ['d', t.date],
          ['d', t.timestamp],
          ['ts', t.timestamp],
          ['ts', t.nanos],
        ] as const) {
          expect(await refusal(column(name, key, type))).to.match(/row 1.* is infinite .*t\.string/);
        }
        expect((await generated(name))[1]).to.deep.equal({ d: 'infinity', ts: '-infinity' });
      });
    });
  }

  it('say so of Arrow bytes too', async () => {
    const reading = async () => encoderFor(t.struct({ d: t.date })).fromIPC(readFileSync(path('infinity.arrow')));
    expect(await refusal(reading())).to.include('is infinite');
  });

  it('keep the meaning of other columns beside a 128-bit integer or an unknown type', async () => {
    const type = t.struct({ i: t.bigInt, d: t.dayTimeInterval });
    expect((await readSchema(path('int128.parquet'))).toDDL()).to.equal('i DECIMAL(38,0),d INTERVAL DAY TO SECOND');
    expect(await read('int128.parquet', type).first()).to.deep.equal({ i: -2n, d: 90_000_000n });
    expect(await refusal(read('int128.parquet', type).toArray())).to.match(/row 1.*38 digits.*t\.string/);
    const negative = readParquet(path('int128.parquet'), type, { onInvalid() {} }).where((row) => lt(row.i, 0n));
    expect(await negative.count()).to.equal(1);
    expect(await objects('unknown.parquet')).to.deep.equal([{ later: true, d: 90_000_000n }]);
  });

  it("read Parquet's INTERVAL as its parts, or as the interval that holds it", async () => {
    expect((await generated('interval.parquet'))[0]).to.deep.include({
      clock: { months: 0, days: 2, milliseconds: 18_000_000n },
    });
    expect(await column('interval.parquet', 'clock', t.dayTimeInterval)).to.deep.equal([53n * 3_600_000_000n]);
    expect(await column('interval.parquet', 'clock', t.nanos)).to.deep.equal([53n * 3_600_000_000_000n]);
    expect(await column('interval.parquet', 'months', t.yearMonthInterval)).to.deep.equal([14]);
    for (const type of [t.dayTimeInterval, t.yearMonthInterval]) {
      expect(await refusal(column('interval.parquet', 'mixed', type))).to.include('t.struct({ months');
    }
  });

  it("follow pandas' notes, and may have no columns", async () => {
    expect(await objects('int96.parquet')).to.deep.equal([{ at: '2024-03-01T10:00:00.5' }]);
    expect(await objects('no columns.parquet')).to.deep.equal([{}, {}, {}]);
    expect(await generated('no columns.parquet')).to.deep.equal([{}, {}, {}]);
  });

  it('are refused where fastparquet has spoiled a timestamp', async () => {
    expect(await refusal(column('seconds.parquet', 'at', t.timestamp), 'UNSUPPORTED_DATATYPE')).to.include(
      'fastparquet',
    );
    expect(await generated('seconds.parquet')).to.deep.equal([{ id: 1n }]);
  });

  it('may have a hundred million rows in a page, but a few bytes may not claim a row of as many elements', async () => {
    expect(await read('one page.parquet', t.struct({ n: t.nullable(t.int) })).first()).to.deep.equal({ n: null });
    await refusal(objects('one row.parquet'), 'LIMIT_EXCEEDED');
  });

  it('may be packed at the highest level of ZSTD', async () => {
    const texts = await column('zstd22.parquet', 's', t.string);
    expect(texts.map((text, row) => text === 'ab'.repeat(200_000) + row)).to.deep.equal(new Array(100).fill(true));
  });

  it('from us have the annotations of parquet-format, and the right values in every tool', async () => {
    const type = t.struct({ byte: t.byte, short: t.short, wall: t.timestampNtz, clock: t.time });
    const row = { byte: -128, short: -300, wall: '2024-02-29T13:00:00.25', clock: '09:30:00.000001' };
    await writeParquet(path('plain.parquet'), type, [row, { ...row, clock: '23:00:00' }]);
    // Polars opens no file that has a variant, whoever wrote it.
    await writeParquet(
      path('variants.parquet'),
      t.struct({ v: t.nullable(t.variant), vs: t.array(t.json({ as: 'variant' })) }),
      [
        { v: Variant.parse('{"b":[1.5,null],"a":"é"}'), vs: [1, { x: true }] },
        { v: null, vs: [] },
      ],
    );
    const found = runPython(SCRIPT, 'read', path());
    expect(found.fastparquet).to.equal('2024-02-29 13:00:00.250000');
    for (const tool of ['pyarrow', 'polars', 'duckdb']) {
      expect(found[tool], tool).to.deep.equal(['-128', '-300', '2024-02-29 13:00:00.250000', '09:30:00.000001']);
    }
    expect(found.annotations).to.deep.equal(
      ['INT_8', 'INT_16', 'TIMESTAMP_MICROS', 'TIME_MICROS'].map((name) => [name, true]),
    );
    expect(found.widths).to.deep.equal([8, 16]);
    expect(found.variants).to.deep.equal([
      ['VARIANT', '{"a":"é","b":[1.5,null]}', '[1,{"x":true}]'],
      ['VARIANT', null, '[]'],
    ]);
    expect(
      await readParquet(path('plain.parquet'), type)
        .where((each) => eq(each.clock, '23:00'))
        .count(),
    ).to.equal(1);
  });
});
