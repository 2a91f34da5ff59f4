import { Fault } from '../../errors/fault';
import { formatTime, NANOS_PER_DAY } from '../../schema/clock';
import { countsNanos } from '../../schema/conversions';
import { MAX_DECIMAL_PRECISION, type LeafType } from '../../schema/data-type';
import { INT128, NANOS } from '../../schema/meanings';
import { infinityAt } from '../foreign';
import type { LongVector, Vector } from '../vector';
import { decimalReader } from './decimals';
import { nanosReader } from './longs';

/** The values that other tools store in a column, and that its Spark type does not hold. `t.string` reads them. */
export interface Outliers {
  /** The text of the value in a slot that is not null. Undefined unless it is such a value. */
  textAt(index: number): string | undefined;
  faultFor(text: string): Fault;
}

/** Up to this high word, a count of seconds or of milliseconds is sure to fit 64 bits of microseconds. */
const SAFE_HIGH_WORD = { second: 2146, millisecond: 2_147_482 };

/** Undefined for a vector that can have none, or whose outliers `wanted` holds. */
export function outliersIn(vector: Vector, source: LeafType, wanted = source): Outliers | undefined {
  if ((vector.kind === 'numbers' || vector.kind === 'longs') && vector.hasInfinity) {
    const textAt = (index: number): string | undefined =>
      ['-infinity', undefined, 'infinity'][infinityAt(vector, index) + 1];
    return outliers(
      textAt,
      (text) => `This ${source.kind === 'date' ? 'date' : 'timestamp'} is infinite (${text}), and Spark's are not`,
    );
  }
  if (vector.kind === 'longs') return wanted === NANOS ? undefined : timeOutliers(vector, source);
  if (vector.kind !== 'decimals' || source !== INT128) return undefined;
  const read = decimalReader(vector, 0);
  const textAt = (index: number): string | undefined => {
    const text = read(index) as string;
    return text.replace('-', '').length > MAX_DECIMAL_PRECISION ? text : undefined;
  };
  return outliers(textAt, (text) => `The integer ${text} has more than ${MAX_DECIMAL_PRECISION} digits`);
}

function timeOutliers(vector: LongVector, source: LeafType): Outliers | undefined {
  const { words, unit } = vector;
  if (source.kind === 'time') {
    const nanosAt = nanosReader(vector);
    const textAt = (index: number): string | undefined => {
      const nanos = nanosAt(index);
      return nanos >= 0n && nanos < NANOS_PER_DAY ? undefined : formatTime(nanos);
    };
    return outliers(textAt, (text) => `The time ${text} lies outside the day`);
  }
  if (!countsNanos(source) || (unit !== 'second' && unit !== 'millisecond')) return undefined;
  const [safe, nanosAt] = [SAFE_HIGH_WORD[unit], nanosReader(vector)];
  const textAt = (index: number): string | undefined => {
    if (Math.abs(words[2 * index + 1]) <= safe) return undefined;
    const micros = nanosAt(index) / 1000n;
    return BigInt.asIntN(64, micros) === micros ? undefined : `${micros / 1000n} milliseconds`;
  };
  return outliers(textAt, (text) => `${text} does not fit in Spark's 64 bits of microseconds, though t.nanos holds it`);
}

function outliers(textAt: Outliers['textAt'], problem: (text: string) => string): Outliers {
  const faultFor = (text: string): Fault =>
    new Fault(
      'NUMERIC_VALUE_OUT_OF_RANGE',
      `${problem(text)}. Declare the field as t.string, or leave the column out.`,
    );
  return { textAt, faultFor };
}
