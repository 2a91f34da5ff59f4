import { Fault } from '../../errors/fault';
import { NANOS_PER_DAY } from '../../schema/clock';
import type { LeafType } from '../../schema/data-type';
import { NANOS } from '../../schema/meanings';
import { checkLong } from '../rules';
import type { Read, StructVector } from '../vector';
import { belowMicros } from './longs';
import { slotReader } from './slots';
import type { BindLeaf } from './variants';

/** Reads calendar intervals as one of Spark's two, or as nanoseconds. A day is 24 hours, as in Spark. */
export function intervalReader(vector: StructVector, wanted: LeafType, floorsNanos: boolean, bindLeaf: BindLeaf): Read {
  const { fields } = vector.stored!;
  const parts = fields.map(({ type }, at) =>
    slotReader(vector.children[at], (values) => bindLeaf(values, type as LeafType, { kind: 'long' })),
  );
  const nanosPerTick = fields[2].name === 'milliseconds' ? 1_000_000n : 1n;
  return (index) => {
    const [months, days, ticks] = parts.map((read) => read(index) as bigint | undefined);
    if (months === undefined || days === undefined || ticks === undefined) throw misfit('a part that is null');
    const nanos = days * NANOS_PER_DAY + ticks * nanosPerTick;
    if (wanted.kind === 'yearMonthInterval') {
      if (days !== 0n || ticks !== 0n) throw misfit('days or a time, which no months stand for');
      return Number(months);
    }
    if (months !== 0n) throw misfit('months, which no days stand for');
    if (wanted === NANOS) return nanos;
    const spare = ((nanos % 1000n) + 1000n) % 1000n;
    if (spare !== 0n && !floorsNanos) throw belowMicros(nanos);
    return checkLong((nanos - spare) / 1000n);
  };

  function misfit(what: string): Fault {
    const struct = `t.struct({ months: t.int, days: t.int, ${fields[2].name}: t.long })`;
    return new Fault('NUMERIC_VALUE_OUT_OF_RANGE', `This interval has ${what}. Declare the field as ${struct}.`);
  }
}
