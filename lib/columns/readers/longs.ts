import { Fault } from '../../errors/fault';
import { floorDivide, formatDate, formatDateTime, MICROS_PER_DAY, MICROS_PER_SECOND } from '../../schema/calendar';
import { formatTime } from '../../schema/clock';
import type { LeafType } from '../../schema/data-type';
import { dateOf, outOfRange, safeIntegerOf } from '../rules';
import { WORD, type LongVector, type Read, type TimeUnit } from '../vector';

const NANOS_PER: Readonly<Record<TimeUnit, bigint>> = {
  second: 1_000_000_000n,
  millisecond: 1_000_000n,
  microsecond: 1000n,
  nanosecond: 1n,
};

export function longCellReader(vector: LongVector, { kind }: LeafType, floorsNanos: boolean): Read {
  const micros = microsReader(vector, floorsNanos);
  if (kind === 'timestampNtz') return (index) => formatDateTime(micros(index));
  if (kind === 'time') return (index) => formatTime(micros(index) * 1000n);
  if (kind !== 'date') return micros;
  return (index) => {
    const value = micros(index);
    if (value % MICROS_PER_DAY === 0n) return formatDate(Number(value / MICROS_PER_DAY));
    throw new Fault(
      'INVALID_VALUE',
      `The date ${formatDateTime(value)} has a time of day. Write the column as a timestamp.`,
    );
  };
}

export function safeIntegerReader(vector: LongVector): Read {
  const { words } = vector;
  return (index) => {
    const value = words[2 * index + 1] * WORD + (words[2 * index] >>> 0);
    return Number.isSafeInteger(value) ? value : safeIntegerOf(longsOf(vector)[index]);
  };
}

/** Floors to the millisecond. */
export function dateReader(vector: LongVector): Read {
  const { words, unit = 'microsecond' } = vector;
  if (unit === 'second' || unit === 'millisecond') {
    const micros = microsReader(vector);
    return (index) => dateOf(Number(floorDivide(micros(index), 1000n)));
  }
  const perMilli = unit === 'microsecond' ? 1e3 : 1e6;
  return (index) => {
    // Long division, a word at a time, keeps every step exact in a double.
    const high = words[2 * index + 1];
    const quotient = Math.floor(high / perMilli);
    const rest = (high - quotient * perMilli) * WORD + (words[2 * index] >>> 0);
    return dateOf(quotient * WORD + Math.floor(rest / perMilli));
  };
}

/** Exact, so the result may take more than 64 bits. */
export function nanosReader(vector: LongVector): (index: number) => bigint {
  const [longs, factor] = [longsOf(vector), NANOS_PER[vector.unit ?? 'microsecond']];
  return (index) => longs[index] * factor;
}

export function belowMicros(nanos: bigint): Fault {
  return new Fault(
    'NUMERIC_VALUE_OUT_OF_RANGE',
    `${nanos} nanoseconds has digits below Spark's microsecond. ` +
      "Declare the field as t.nanos, which is exact, or read with { nanos: 'floor' }.",
  );
}

function microsReader(vector: LongVector, floorsNanos = false): (index: number) => bigint {
  const { unit = 'microsecond' } = vector;
  const longs = longsOf(vector);
  if (unit === 'microsecond') return (index) => longs[index];
  if (unit === 'nanosecond') {
    return (index) => {
      if (longs[index] % 1000n === 0n) return longs[index] / 1000n;
      if (floorsNanos) return floorDivide(longs[index], 1000n);
      throw belowMicros(longs[index]);
    };
  }
  const factor = unit === 'second' ? MICROS_PER_SECOND : 1000n;
  return (index) => {
    const micros = longs[index] * factor;
    if (BigInt.asIntN(64, micros) === micros) return micros;
    throw outOfRange(micros, "Spark's 64 bits of microseconds", 'declare the field as t.nanos');
  };
}

function longsOf({ words }: LongVector): BigInt64Array {
  return new BigInt64Array(words.buffer, words.byteOffset, words.length >>> 1);
}
