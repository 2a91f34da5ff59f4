import { cellCheckFor } from '../columns/leaves';
import { MICROS_PER_SECOND, parseDateTime } from '../schema/calendar';
import { castToString } from '../schema/cell-text';
import { MAX_DECIMAL_PRECISION, type LeafType, type VoidType } from '../schema/data-type';
import { parseDecimal } from '../schema/decimal';
import type { Cell } from '../schema/row';

const ANY_INTEGER = { kind: 'decimal', precision: MAX_DECIMAL_PRECISION, scale: 0 } as const;
const FLOATING = /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|NaN|-?Infinity)$/i;
const PLAIN_INTEGER = /^(0|-?[1-9]\d*)$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const DATE_OR_TIMESTAMP = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?Z?)?$/;

/** The type that Spark infers for these folder names, except that `007` stays a string: as a number it loses digits. */
export function inferType(texts: readonly string[]): LeafType | VoidType {
  if (texts.length === 0) return { kind: 'void' };
  const digits = texts.reduce((most, text) => Math.max(most, text.replace('-', '').length), 0);
  const isInteger = (text: string): boolean => PLAIN_INTEGER.test(text);
  // Spark will not widen a long to a double.
  const isDouble = (text: string): boolean =>
    isInteger(text) ? cellOf({ kind: 'int' }, text) !== undefined : isPrintedDouble(text);
  const guesses: [LeafType, (text: string) => boolean][] = [
    [{ kind: 'int' }, isInteger],
    [{ kind: 'long' }, isInteger],
    [{ ...ANY_INTEGER, precision: Math.min(digits, MAX_DECIMAL_PRECISION) }, isInteger],
    [{ kind: 'double' }, isDouble],
    [{ kind: 'date' }, (text) => DATE.test(text)],
    [{ kind: 'timestamp' }, (text) => DATE_OR_TIMESTAMP.test(text)],
  ];
  const guess = guesses.find(([type, fits]) => texts.every((text) => fits(text) && cellOf(type, text) !== undefined));
  return guess?.[0] ?? { kind: 'string' };
}

/** Whether the text is a double as Spark or JavaScript prints it, so that the number says all that the text does. */
function isPrintedDouble(text: string): boolean {
  return text === String(Number(text)) || text === castToString({ kind: 'double' }, Number(text));
}

/** The value that a folder's name stands for. Undefined when it is no value of this type. */
export function cellOf(type: LeafType, text: string): Cell | undefined {
  try {
    return cellCheckFor(type)(parse(type, text));
  } catch {
    return undefined;
  }
}

/** What cannot be parsed throws or stays text, which the check of the cell then refuses. */
function parse({ kind }: LeafType, text: string): unknown {
  switch (kind) {
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.length === 4 : text;
    case 'byte':
    case 'short':
    case 'int':
      return Number(parseDecimal(text, ANY_INTEGER));
    case 'long':
      return parseDecimal(text, ANY_INTEGER);
    case 'float':
    case 'double': {
      const value = Number(text);
      return FLOATING.test(text) && (Number.isFinite(value) || String(value) === text) ? value : text;
    }
    case 'binary':
      return new TextEncoder().encode(text);
    case 'date':
      return withFullYear(text);
    case 'timestamp':
      // Spark's name holds no zone. Like every wall-clock time in rowcast, it is taken as UTC.
      return parseDateTime(withClock(text.replace(/(Z|\+00(:?00)?)$/, '')));
    case 'timestampNtz':
      return withClock(text);
    case 'dayTimeInterval':
      return parseInterval(text, DAY_TIME_UNITS) ?? text;
    case 'yearMonthInterval':
      return Number(parseInterval(text, YEAR_MONTH_UNITS) ?? NaN);
    default:
      return text;
  }
}

/** Spark gives a signed year four digits or more, and ISO 8601 six. */
function withFullYear(text: string): string {
  return text.replace(/(?<=^[+-])\d{4,5}(?=-)/, (year) => year.padStart(6, '0'));
}

function withClock(text: string): string {
  return withFullYear(text.includes(':') ? text : `${text}T00:00`);
}

type Units = readonly (readonly [name: string, size: bigint])[];

const YEAR_MONTH_UNITS: Units = [
  ['YEAR', 12n],
  ['MONTH', 1n],
];
const DAY_TIME_UNITS: Units = [
  ['DAY', 86_400n * MICROS_PER_SECOND],
  ['HOUR', 3600n * MICROS_PER_SECOND],
  ['MINUTE', 60n * MICROS_PER_SECOND],
  ['SECOND', MICROS_PER_SECOND],
];

/** Reads `INTERVAL '-1 02:03:04.5' DAY TO SECOND`, or one with fewer fields, in the smallest unit. */
function parseInterval(text: string, units: Units): bigint | undefined {
  const parts = /^INTERVAL '(-?)(\d+(?:[- :]\d+)*)(?:\.(\d{1,6}))?' (\w+)(?: TO (\w+))?$/.exec(text);
  if (parts === null) return undefined;
  const [, sign, whole, fraction = '', first, last = first] = parts;
  const counts = whole.split(/[- :]/);
  const start = units.findIndex(([name]) => name === first);
  const isSound = start >= 0 && units[start + counts.length - 1]?.[0] === last && (!fraction || last === 'SECOND');
  if (!isSound) return undefined;
  const size = counts.reduce(
    (sum, count, i) => sum + BigInt(count) * units[start + i][1],
    BigInt(fraction.padEnd(6, '0')),
  );
  return sign ? -size : size;
}
