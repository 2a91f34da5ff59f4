import { MAX_DECIMAL_PRECISION, type DataType, type LeafType, type StructType } from './data-type';

// Types that mean more than Spark can say. To users and in every stored schema they are the plain types that they
// look like. Resolution and the readers know each by its identity, so none may be copied.

/** Wanted by `t.nanos`: it takes any timestamp, time or duration. */
export const NANOS: LeafType = { kind: 'long' };
/** Wanted by `t.epochMillis`: of a timestamp it takes milliseconds, where a plain bigint takes seconds. */
export const EPOCH_MILLIS: LeafType = { kind: 'long' };
/** Wanted by `t.json`: each takes the other too. */
export const JSON_TEXT: LeafType = { kind: 'string' };
export const JSON_VARIANT: LeafType = { kind: 'variant' };

/** In data: a UUID that is stored as 16 bytes. */
export const UUID: LeafType = { kind: 'string' };
/** In data: a decimal that Spark has no type for. It is a string, and a number under `cast: 'checked'`. */
export const WIDE_DECIMAL: LeafType = { kind: 'string' };
/** In data: an integer of 128 bits, which may have a 39th digit. */
export const INT128: LeafType = { kind: 'decimal', precision: MAX_DECIMAL_PRECISION, scale: 0 };

/** Beyond this precision or scale, a few bytes would print as a long text. */
export const MAX_WIDE_DIGITS = 1000;

/** The type of a stored decimal that Spark's do not hold. */
export function wideDecimal(precision: number, scale: number): DataType {
  const isSound = precision >= 1 && precision <= MAX_WIDE_DIGITS && Math.abs(scale) <= MAX_WIDE_DIGITS;
  return isSound ? WIDE_DECIMAL : { kind: 'unsupported', name: `decimal(${precision},${scale})` };
}

export type ClockPart = 'milliseconds' | 'nanoseconds';

/** An interval of the calendar, in which a month is no number of days. Neither of Spark's two holds all its values. */
export function calendarInterval(clock: ClockPart): StructType {
  const part = (name: string, kind: 'int' | 'long'): StructType['fields'][0] => ({
    name,
    type: { kind },
    nullable: false,
  });
  return { kind: 'struct', fields: [part('months', 'int'), part('days', 'int'), part(clock, 'long')] };
}

/** This one goes by its fields, so that it is still known after it has been stored as a struct. */
export function isCalendarInterval(type: DataType): boolean {
  if (type.kind !== 'struct' || type.fields.length !== 3) return false;
  const fields = type.fields.map(({ name, type }) => `${name} ${type.kind}`).join();
  return /^months int,days int,(milli|nano)seconds long$/.test(fields);
}

/** The fields in which Spark stores a variant, and so do we. */
export const VARIANT_FIELDS: StructType = {
  kind: 'struct',
  fields: ['value', 'metadata'].map((name) => ({ name, type: { kind: 'binary' }, nullable: false })),
};

/** Whether a struct that is marked as a variant has the fields of one, plain or shredded. */
export function holdsVariant({ fields }: StructType): boolean {
  const kindOf = (name: string): string | undefined => fields.find((field) => field.name === name)?.type.kind;
  const hasValue =
    kindOf('value') === 'binary' || (kindOf('value') === undefined && kindOf('typed_value') !== undefined);
  return kindOf('metadata') === 'binary' && hasValue;
}
