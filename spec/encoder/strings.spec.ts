import { expect } from 'chai';
import fc from 'fast-check';
import { stringReader } from '../../lib/columns/readers/strings';
import { encoderFor, t } from 'rowcast';
import { expectError } from '../support/checks';

function readerOf(cells: Uint8Array[]) {
  let end = 0;
  const offsets = Int32Array.from([0, ...cells.map(({ length }) => (end += length))]);
  return stringReader({ kind: 'bytes', length: cells.length, offsets, bytes: Buffer.concat(cells) });
}

describe('string columns', () => {
  const texts = fc.array(
    fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ unit: 'binary', size: 'large' })),
    { size: 'large' },
  );

  it("hold the bytes that Node's encoder gives", () => {
    const property = fc.property(texts, (values) => {
      const [data] = encoderFor(t.string).toArrow(values).getChild('value')!.data;
      expect(Buffer.from(data.values).equals(Buffer.from(values.join('')))).to.equal(true);
    });
    fc.assert(property, { seed: 3, numRuns: 10 });
  });

  const bytesOf = (values: string[]) => Buffer.from(encoderFor(t.string).toArrow(values).data[0].children[0].values);

  it('hold those bytes for every character in long text, and for a pair wherever it lies', () => {
    const units = Array.from({ length: 2 ** 16 }, (_, unit) => String.fromCharCode(unit)).toSpliced(0xd800, 0x800);
    const pairs = [41, 42, 43, 44, 8189, 8190, 8191, 8192, 16_382].flatMap((before) =>
      ['\u{10000}', '\u{10ffff}東', '😀😀😀a'].map((rest) => '東'.repeat(before) + rest),
    );
    for (const text of [units.join(''), ...pairs, 'я'.repeat(2 ** 22) + '😀', 'é'.repeat(2 ** 22)])
      expect(bytesOf([text]).equals(Buffer.from(text)), `${text.length} units`).to.equal(true);
  });

  it('refuse long text exactly when it has a lone surrogate', () => {
    const piece = fc.constantFrom('', 'a', 'é', 'я', '東', '\ufffd', '😀', '\ud83d', '\ude00', '\udbff', '\udc00');
    const lead = fc.tuple(fc.constantFrom('東', 'a'), fc.constantFrom(41, 42, 43, 44, 8189, 8190, 8191, 8192));
    const property = fc.property(lead, fc.array(piece, { maxLength: 5 }), ([letter, count], pieces) => {
      const text = letter.repeat(count) + pieces.join('');
      // The text before leaves low surrogates just past the end of this one.
      const values = [`${count % 2 ? '' : '東'}${'😀'.repeat(4090)}`, text];
      if (Buffer.from(text).toString() === text)
        expect(bytesOf(values).equals(Buffer.from(values.join('')))).to.be.true;
      else expectError(() => bytesOf(values), { code: 'INVALID_UTF8_STRING', row: 1 });
    });
    fc.assert(property, { seed: 6, numRuns: 400 });
  });

  it('claim no more memory for a huge text than its bytes', () => {
    const [data] = encoderFor(t.struct({ text: t.string })).toArrow([{ text: 'a'.repeat(2 ** 23) }]).data;
    expect(data.children[0].values.buffer.byteLength).to.be.within(2 ** 23, 2 ** 23 + 8);
  });

  it('are read in any order', () => {
    const property = fc.property(texts, fc.array(fc.nat()), (values, jumps) => {
      const read = readerOf(values.map((value) => Buffer.from(value)));
      const order = [...(values.length ? jumps.map((jump) => jump % values.length) : []), ...values.keys()];
      expect(order.map(read)).to.eql(order.map((index) => values[index]));
      expect(values.map((_, index) => index).map(readerOf(values.map((value) => Buffer.from(value))))).to.eql(values);
    });
    fc.assert(property, { seed: 4, numRuns: 10 });
  });

  it('refuse bad bytes only in the cell that has them, even when its neighbour completes the character', () => {
    for (const bad of [
      [[0xff]],
      [[0xc3], [0xa9]],
      [[0xc0, 0x80]],
      [[0xed, 0xa0, 0x80]],
      [[0xf4, 0x90, 0x80, 0x80]],
      [[0xe2, 0x82]],
    ]) {
      const read = readerOf([Buffer.from('é'), ...bad.map((bytes) => Buffer.from(bytes)), Buffer.from('z')]);
      expect(read(0)).to.equal('é');
      bad.forEach((_, index) =>
        expect(() => read(index + 1))
          .to.throw()
          .with.property('code', 'INVALID_UTF8_STRING'),
      );
      expect(read(bad.length + 1)).to.equal('z');
    }
  });

  it('refuse bad bytes in long text too, and carry nothing over to the next cell', () => {
    const text = `\ufeff${'東😀'.repeat(100)}`;
    for (const bad of [[0xff], [0xc0, 0x80], [0xed, 0xa0, 0x80], [0xf4, 0x90, 0x80, 0x80], [0xe2, 0x82]]) {
      const read = readerOf([Buffer.concat([Buffer.from(text), Buffer.from(bad)]), Buffer.from(text)]);
      expect(() => read(0))
        .to.throw()
        .with.property('code', 'INVALID_UTF8_STRING');
      expect(read(1)).to.equal(text);
    }
  });

  it('tell repeated values from those that only look alike', () => {
    const alike = fc.array(fc.string({ unit: fc.constantFrom('Aa', 'BB', 'é'), maxLength: 5 }), {
      minLength: 3000,
      maxLength: 3000,
    });
    const property = fc.property(alike, (values) => {
      expect(encoderFor(t.string).fromIPC(encoderFor(t.string).toIPC(values))).to.eql(values);
    });
    fc.assert(property, { seed: 5, numRuns: 5 });
  });
});
