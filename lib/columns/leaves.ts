import { floorDivide, formatDate, formatDateTime, parseDate, parseDateTime } from '../schema/calendar';
import { formatTime, parseTime } from '../schema/clock';
import type { LeafType } from '../schema/data-type';
import { formatDecimal, parseDecimal } from '../schema/decimal';
import type { Cell } from '../schema/row';
import type { LeafPlan } from '../types/plan';
import * as rules from './rules';

/** Moves one leaf value into the form of a `Cell` and back. */
export interface Leaf {
  /** Checks the value. Throws a `Fault` when it does not fit. */
  readonly toCell: (value: unknown) => Cell;
  /** Takes a valid cell. Throws a `Fault` when the JavaScript form cannot hold it. */
  readonly fromCell: (cell: Cell) => unknown;
}

const TIMESTAMP_AS_DATE: Leaf = {
  toCell: (value) => BigInt(rules.millisOf(value)) * 1000n,
  fromCell: (cell) => rules.dateOf(Number(floorDivide(cell as bigint, 1000n))),
};

const LONG_AS_NUMBER: Leaf = {
  toCell: (value) => BigInt(rules.checkSafeInteger(value)),
  fromCell: (cell) => rules.safeIntegerOf(cell as bigint),
};

export function leafFor({ type, form }: LeafPlan): Leaf {
  if (form === 'date') return TIMESTAMP_AS_DATE;
  if (form === 'number') return LONG_AS_NUMBER;
  return { toCell: cellCheckFor(type), fromCell: (cell) => cell };
}

/** A function that checks a cell of this type and returns its one canonical form. */
export function cellCheckFor(type: LeafType): (value: unknown) => Cell {
  switch (type.kind) {
    case 'boolean':
      return rules.checkBoolean;
    case 'byte':
      return (value) => rules.checkInteger(value, 8);
    case 'short':
      return (value) => rules.checkInteger(value, 16);
    case 'int':
    case 'yearMonthInterval':
      return (value) => rules.checkInteger(value, 32);
    case 'long':
    case 'timestamp':
    case 'dayTimeInterval':
      return rules.checkLong;
    case 'float':
      return rules.checkFloat;
    case 'double':
      return rules.checkDouble;
    case 'decimal':
      return (value) =>
        formatDecimal(parseDecimal(rules.checkString(value, rules.TEXT_FORMS.decimal), type), type.scale);
    case 'string':
      return (value) => rules.checkWellFormed(rules.checkString(value));
    case 'binary':
      // A copy, so that the row does not change with the value, and is never a Buffer.
      return (value) => new Uint8Array(rules.checkBytes(value));
    case 'date':
      return (value) => formatDate(parseDate(rules.checkString(value, rules.TEXT_FORMS.date)));
    case 'time':
      return (value) => formatTime(parseTime(rules.checkString(value, rules.TEXT_FORMS.time)));
    case 'variant':
      return rules.checkVariant;
    case 'timestampNtz':
      return (value) => formatDateTime(parseDateTime(rules.checkString(value, rules.TEXT_FORMS.timestampNtz)));
  }
}
