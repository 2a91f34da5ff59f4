import type { SchemaElement } from 'hyparquet';
import type { TimeUnit } from '../columns/vector';
import { isValidDecimal, type DataType } from '../schema/data-type';
import { calendarInterval, INT128, UUID, wideDecimal } from '../schema/meanings';

/** What a writer's own notes in the footer add to an element. */
export interface Hint {
  /** The unit that makes an integer a duration. */
  readonly duration?: TimeUnit;
  /** It stands in for the element's annotation. */
  readonly meaning?:
    'SIGNED_128' | 'UNSIGNED_128' | 'BOOL8' | 'UUID' | 'LOCAL_TIMESTAMP' | 'NULL' | 'VARIANT' | 'SPOILED';
}

/** An element of a Parquet schema. */
export type Element = SchemaElement & Hint;

/** The Spark type of each Parquet type and annotation. An unsigned integer takes the next wider type, as in Spark. */
const TYPES: Readonly<Record<string, DataType | undefined>> = {
  BOOLEAN: { kind: 'boolean' },
  INT32: { kind: 'int' },
  'INT32 INT_8': { kind: 'byte' },
  'INT32 INT_16': { kind: 'short' },
  'INT32 INT_32': { kind: 'int' },
  'INT32 UINT_8': { kind: 'short' },
  'INT32 UINT_16': { kind: 'int' },
  'INT32 UINT_32': { kind: 'long' },
  'INT32 DATE': { kind: 'date' },
  'INT32 BOOL8': { kind: 'boolean' },
  'INT32 TIME': { kind: 'time' },
  'INT32 TIME_MILLIS': { kind: 'time' },
  INT64: { kind: 'long' },
  'INT64 INT_64': { kind: 'long' },
  'INT64 UINT_64': { kind: 'decimal', precision: 20, scale: 0 },
  'INT64 TIMESTAMP_MILLIS': { kind: 'timestamp' },
  'INT64 TIMESTAMP_MICROS': { kind: 'timestamp' },
  'INT64 TIMESTAMP': { kind: 'timestamp' },
  'INT64 LOCAL_TIMESTAMP': { kind: 'timestampNtz' },
  'INT64 TIME': { kind: 'time' },
  'INT64 TIME_MICROS': { kind: 'time' },
  INT96: { kind: 'timestamp' },
  'INT96 LOCAL_TIMESTAMP': { kind: 'timestampNtz' },
  FLOAT: { kind: 'float' },
  DOUBLE: { kind: 'double' },
  BYTE_ARRAY: { kind: 'binary' },
  'BYTE_ARRAY BSON': { kind: 'binary' },
  'BYTE_ARRAY GEOMETRY': { kind: 'binary' },
  'BYTE_ARRAY GEOGRAPHY': { kind: 'binary' },
  'BYTE_ARRAY UTF8': { kind: 'string' },
  'BYTE_ARRAY STRING': { kind: 'string' },
  'BYTE_ARRAY ENUM': { kind: 'string' },
  'BYTE_ARRAY JSON': { kind: 'string' },
  FIXED_LEN_BYTE_ARRAY: { kind: 'binary' },
  'FIXED_LEN_BYTE_ARRAY UUID': UUID,
  'FIXED_LEN_BYTE_ARRAY SIGNED_128': INT128,
  'FIXED_LEN_BYTE_ARRAY UNSIGNED_128': INT128,
  'FIXED_LEN_BYTE_ARRAY INTERVAL': calendarInterval('milliseconds'),
  'FIXED_LEN_BYTE_ARRAY FLOAT16': { kind: 'float' },
};

const DECIMAL_CARRIERS: readonly unknown[] = ['INT32', 'INT64', 'BYTE_ARRAY', 'FIXED_LEN_BYTE_ARRAY'];
const UNITS = { MILLIS: 'millisecond', MICROS: 'microsecond', NANOS: 'nanosecond' } as const;

/** One name for what an element means, from a hint, its logical type or else the older converted type. */
export function annotationOf({
  meaning,
  logical_type: logical,
  converted_type: converted,
}: Element): string | undefined {
  if (meaning !== undefined) return meaning;
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? 'INT' : 'UINT'}_${logical.bitWidth}`;
  if (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC) return 'LOCAL_TIMESTAMP';
  return logical?.type ?? converted ?? (logical && 'with an unknown annotation');
}

export function leafTypeOf(element: Element): DataType {
  if (element.duration !== undefined) return { kind: 'dayTimeInterval' };
  const annotation = annotationOf(element);
  if (annotation === 'NULL') return { kind: 'void' };
  if (annotation === 'SPOILED')
    return { kind: 'unsupported', name: 'datetime64[s], whose values fastparquet has spoiled' };
  if (annotation === 'DECIMAL' && DECIMAL_CARRIERS.includes(element.type)) {
    const { precision, scale } = digitsOf(element);
    return isValidDecimal(precision, scale) ? { kind: 'decimal', precision, scale } : wideDecimal(precision, scale);
  }
  const name = annotation === undefined ? `${element.type}` : `${element.type} ${annotation}`;
  return TYPES[name] ?? { kind: 'unsupported', name };
}

export function digitsOf(element: Element): { precision: number; scale: number } {
  const { precision = 0, scale = 0 } = element.logical_type?.type === 'DECIMAL' ? element.logical_type : element;
  return { precision, scale };
}

export function timeUnitOf({
  logical_type: logical,
  converted_type: converted,
  duration,
}: Element): TimeUnit | undefined {
  if (logical?.type === 'TIMESTAMP' || logical?.type === 'TIME') return UNITS[logical.unit];
  return converted?.endsWith('_MILLIS') ? 'millisecond' : duration;
}
