import { expect } from 'chai';
import { encoderFor, Schema, t } from 'rowcast';
import { and, between, eq, ge, gt, isIn, isNotNull, isNull, lt, ne, not, or, startsWith } from 'rowcast/query';
import { toEncoder } from '../../lib/encoder/encoder-for';
import { boundOf, constantSummary, type Summary } from '../../lib/columns/summary';
import { BoundScan, Scan } from '../../lib/query/scan';

const range = (min, max, more: Summary = {}): Summary => ({ min: boundOf(min), max: boundOf(max), nulls: 0, ...more });

/** Which of the conditions on `x` may hold in rows with this summary. */
function verdicts(type, summary: Summary | undefined, conditions, stored = type): boolean[] {
  const source = encoderFor(t.struct({ x: stored })).schema;
  return conditions.map((condition) => {
    const scan = Scan.of(toEncoder(t.struct({ x: type }))).where(({ x }) => condition(x));
    return new BoundScan(scan, source).mayMatch(() => summary);
  });
}

function expectVerdicts(type, summary: Summary | undefined, { keeps = [], skips = [], stored = type }): void {
  expect(verdicts(type, summary, keeps, stored), 'kept').to.eql(keeps.map(() => true));
  expect(verdicts(type, summary, skips, stored), 'skipped').to.eql(skips.map(() => false));
}

describe('what a summary of a column rules out', () => {
  it('is whatever lies outside its bounds', () => {
    expectVerdicts(t.int, range(10, 20), {
      keeps: [(x) => eq(x, 10), (x) => ge(x, 20), (x) => ne(x, 10), (x) => isIn(x, [5, 15]), (x) => lt(x, 10.5)],
      skips: [(x) => eq(x, 21), (x) => gt(x, 20), (x) => isIn(x, [9, 21]), (x) => not(ge(x, 10)), isNull],
    });
    expectVerdicts(t.int, range(7, 7), { skips: [(x) => ne(x, 7), (x) => not(isIn(x, [7]))] });
  });

  it('is nothing, where nothing is known or the bounds make no sense', () => {
    const keeps = [(x) => eq(x, 1), (x) => ne(x, 1), isNull, isNotNull];
    for (const summary of [undefined, {}, range(20, 10, { nulls: undefined })]) {
      expectVerdicts(t.int, summary, { keeps });
    }
    expectVerdicts(t.int, { min: boundOf(5) }, { keeps: [(x) => gt(x, 1e9)], skips: [(x) => lt(x, 5)] });
  });

  it('is all but isNull, where all rows are null', () => {
    expectVerdicts(
      t.nullable(t.int),
      { nulls: 3, rows: 3 },
      {
        keeps: [isNull, (x) => or(eq(x, 1), isNull(x))],
        skips: [isNotNull, (x) => eq(x, 1), (x) => not(eq(x, 1)), (x) => not(isIn(x, []))],
      },
    );
  });

  it('allows for NaN, which no bound covers, and for −0', () => {
    expectVerdicts(t.double, range(1, 2), {
      keeps: [(x) => gt(x, 5), (x) => eq(x, NaN), (x) => not(lt(x, 5))],
      skips: [(x) => eq(x, 5), (x) => between(x, 3, 4), (x) => lt(x, 1)],
    });
    expectVerdicts(t.double, range(1, 1), { keeps: [(x) => ne(x, 1)] });
    expectVerdicts(t.double, range(1, 2, { mayHoldNaN: false }), { skips: [(x) => gt(x, 5)] });
    expectVerdicts(t.double, range(NaN, NaN), { keeps: [(x) => eq(x, 1)] });
    expectVerdicts(t.double, range(0, 0), { keeps: [(x) => eq(x, -0)] });
    expectVerdicts(t.double, constantSummary(NaN), { keeps: [(x) => eq(x, NaN)], skips: [(x) => lt(x, 1)] });
  });

  it('orders strings by code point', () => {
    expectVerdicts(t.string, range('\uffff', '😀'), {
      keeps: [(x) => eq(x, '\u{10000}'), (x) => startsWith(x, '\uffff')],
      skips: [(x) => eq(x, '\ue000'), (x) => gt(x, '😀'), (x) => startsWith(x, 'a')],
    });
    expectVerdicts(t.string, range('abc', 'abz'), { skips: [(x) => not(startsWith(x, 'ab'))] });
  });

  it('allows for a maximum that was cut short', () => {
    expectVerdicts(t.string, range('ab', 'ab', { isMaxCut: true }), {
      keeps: [(x) => eq(x, 'ab\u{10ffff}z'), (x) => ne(x, 'ab')],
      skips: [(x) => eq(x, 'ad')],
    });
    expectVerdicts(t.timestampMicros, range(1000n, 2000n, { isMaxCut: true }), {
      keeps: [(x) => eq(x, 2999n)],
      skips: [(x) => eq(x, 3001n)],
    });
    const halfCharacter = {
      kind: 'bytes',
      length: 1,
      offsets: Int32Array.of(0, 1),
      bytes: Uint8Array.of(0xf0),
    } as const;
    expectVerdicts(t.string, { min: boundOf('a'), max: halfCharacter }, { keeps: [(x) => eq(x, '😀')] });
  });

  it('goes through an up-cast only where that keeps the order', () => {
    const stored = t.int;
    expectVerdicts(t.decimal(12, 2), range(9, 10), {
      stored,
      keeps: [(x) => gt(x, '9.999')],
      skips: [(x) => gt(x, '10')],
    });
    expectVerdicts(t.string, range(9, 100), { stored, keeps: [(x) => eq(x, '99'), (x) => lt(x, '11')] });
    expectVerdicts(t.string, range(9, 9), { stored, keeps: [(x) => eq(x, '9')], skips: [(x) => eq(x, '8')] });
    expectVerdicts(t.string, range(0, 0), { stored: t.double, keeps: [(x) => eq(x, '-0.0')] });
    expectVerdicts(t.string, range(1, 1), { stored: t.double, keeps: [(x) => eq(x, 'NaN')] });
  });

  it("takes a partition's values alone, and knows nothing of the other columns", () => {
    const scan = Scan.of(toEncoder(t.struct({ id: t.int, day: t.date })));
    const mayMatch = (condition) =>
      scan.where(condition).mayMatchGiven(Schema.fromDDL('DAY date'))(() => constantSummary('2024-02-29'));
    expect(mayMatch((r) => and(eq(r.id, 1), lt(r.day, '2024-02-29')))).to.equal(false);
    expect(mayMatch((r) => or(eq(r.id, 1), lt(r.day, '2024-02-29')))).to.equal(true);
    expect(mayMatch((r) => isNotNull(r.id))).to.equal(true);
  });

  it('takes no condition that follows a limit', () => {
    const encoder = toEncoder(t.struct({ x: t.int }));
    const scan = Scan.of(encoder)
      .limit(5)
      .where((r) => eq(r.x, 0));
    expect(new BoundScan(scan, encoder.schema).mayMatch).to.equal(undefined);
  });
});
