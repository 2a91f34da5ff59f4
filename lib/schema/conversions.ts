import type { DataType, LeafType } from './data-type';
import {
  EPOCH_MILLIS,
  holdsVariant,
  isCalendarInterval,
  JSON_TEXT,
  JSON_VARIANT,
  NANOS,
  UUID,
  WIDE_DECIMAL,
} from './meanings';
import { canUpCast, INTEGER_DIGITS, isNumeric } from './up-cast';

// Which leaves read which: Spark's up-casts, and what rowcast adds to them.

const TIMESTAMPS: readonly string[] = ['timestamp', 'timestampNtz'];
const COUNTING_NANOS: readonly string[] = [...TIMESTAMPS, 'time', 'dayTimeInterval'];

/** Whether the type's values are a count of time, in a unit that may be as fine as the nanosecond. */
export function countsNanos({ kind }: DataType): boolean {
  return COUNTING_NANOS.includes(kind);
}

export function readsAlways(source: LeafType, wanted: LeafType): boolean {
  if (wanted === NANOS && countsNanos(source)) return true;
  if (wanted === EPOCH_MILLIS && TIMESTAMPS.includes(source.kind)) return true;
  if (wanted === JSON_TEXT && source.kind === 'variant') return true;
  if (wanted === JSON_VARIANT && source.kind === 'string') return true;
  return (source === UUID && wanted.kind === 'binary') || canUpCast(source, wanted);
}

/** What `cast: 'checked'` adds. */
export function readsIfChecked(source: LeafType, wanted: LeafType): boolean {
  if (wanted.kind === 'date') return source.kind in INTEGER_DIGITS;
  return (isNumeric(source) || source === WIDE_DECIMAL) && isNumeric(wanted);
}

/** The leaf that a struct is read as, if `wanted` takes it as one value: an interval, or a variant that lost its mark. */
export function asOneValue(source: DataType, wanted: DataType): LeafType | undefined {
  const isInterval = wanted.kind === 'dayTimeInterval' || wanted.kind === 'yearMonthInterval' || wanted === NANOS;
  if (isInterval && isCalendarInterval(source)) return { kind: 'dayTimeInterval' };
  const isVariant = wanted.kind === 'variant' || wanted === JSON_TEXT;
  return isVariant && source.kind === 'struct' && holdsVariant(source) ? { kind: 'variant' } : undefined;
}
