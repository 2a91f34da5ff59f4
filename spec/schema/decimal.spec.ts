import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, t } from 'rowcast';
import { formatDecimal, parseDecimal, parseShortDecimal } from '../../lib/schema/decimal';

describe('decimals without a bigint', () => {
  const types = fc
    .tuple(fc.integer({ min: 1, max: 38 }), fc.nat(38))
    .map(([precision, scale]) => ({ kind: 'decimal' as const, precision, scale: scale % (precision + 1) }));
  const digits = fc.string({ unit: fc.constantFrom(...'0019'), maxLength: 17, size: 'max' });
  const texts = fc.oneof(
    fc.tuple(fc.constantFrom('', '-'), digits, fc.constantFrom('', '.'), digits).map((parts) => parts.join('')),
    fc.string({ unit: fc.constantFrom(...'019.-+e /:٣'), maxLength: 5 }),
  );

  it('are parsed to the same integer, or not at all', () => {
    let parsed = 0;
    const property = fc.property(texts, types, (text, type) => {
      const short = parseShortDecimal(text, type);
      if (Number.isNaN(short)) return;
      parsed++;
      expect(BigInt(short)).to.equal(parseDecimal(text, type));
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
    expect(parsed).to.be.above(200);
  });

  it('are printed as the same text', () => {
    const edges = Array.from({ length: 16 }, (_, power) => [10 ** power, 10 ** power - 1, -(10 ** power)]).flat();
    const integers = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.constantFrom(...edges));
    const property = fc.property(integers, fc.nat(18), (unscaled, scale) => {
      expect(formatDecimal(unscaled, scale)).to.equal(formatDecimal(BigInt(unscaled), scale));
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
  });

  it('are stored as the same bytes', () => {
    const encoder = encoderFor(t.decimal(20, 2));
    const values = ['0', '-0.00', '-0.01', '21474836.48', '-42949672.96', '-42949672.97', '9999999999999.99', '.5'];
    expect(encoder.toIPC(values)).to.eql(encoder.toIPC(values.map((value) => `${value}e0`)));
  });
});
