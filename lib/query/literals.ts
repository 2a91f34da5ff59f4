import { cellWriter } from '../encoder/cells';
import { asFault, Fault } from '../errors/fault';
import { describe } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { floorDivide } from '../schema/calendar';
import { MAX_DECIMAL_PRECISION, type LeafType } from '../schema/data-type';
import { formatDecimal } from '../schema/decimal';
import type { Cell } from '../schema/row';
import { isBytes, isDate } from '../types/guards';
import { leafPlan } from '../types/leaves';
import type { Plan } from '../types/plan';
import { isAbsent } from '../types/shape';
import { invalidQuery, label, pathOf } from './errors';
import { node, type Expression } from './expression';
import { decimal, isFloating, numberPlan, numberTypeOf, rangeOf, scaleOf } from './numbers';
import { BOOLEAN, coreOf, DOUBLE, INT, STRING } from './plans';

export function literal(plan: Plan, cell: Cell): Expression {
  return node('lit', plan, { kind: 'literal', cell });
}

/** A value as a constant of this plan. `beside` is the column that the value is for, to name in an error. */
export function encoded(plan: Plan, value: unknown, beside?: Expression): Expression {
  return literal(
    plan,
    near(beside, () => cellWriter(plan)(value)),
  );
}

/** A value as a constant of the type that its JavaScript type suggests. */
export function inferred(name: string, value: unknown): Expression {
  if (typeof value === 'number' || typeof value === 'bigint') return numberLiteral(value);
  if (typeof value === 'string') return encoded(STRING, value);
  if (typeof value === 'boolean') return encoded(BOOLEAN, value);
  if (isDate(value)) return encoded(leafPlan({ kind: 'timestamp' }, 'date'), value);
  if (isBytes(value)) return encoded(leafPlan({ kind: 'binary' }), value);
  throw invalidQuery(`${name} cannot tell how to store ${describe(value)}. Give its type, as in lit(value, type).`);
}

/** A number in the narrowest everyday type that holds it exactly. A string is a decimal. */
export function numberLiteral(value: number | bigint | string): Expression {
  if (typeof value === 'bigint') {
    const fits = BigInt.asIntN(64, value) === value;
    return encoded(numberPlan(fits ? { kind: 'long' } : decimal(MAX_DECIMAL_PRECISION, 0), 'bigint'), value);
  }
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return encoded(DOUBLE, value);
    return encoded(value === (value | 0) ? INT : numberPlan({ kind: 'long' }, 'number'), value);
  }
  const { digits, scale } = digitsOf(value);
  const places = Math.max(scale, 0);
  const precision = Math.max(digits.replace(/^[+-]?0*/, '').length - scale + places, places, 1);
  return encoded(leafPlan(decimal(precision || 1, places || 0)), value);
}

/** Where a value stands among those that a column can hold. */
export interface Position {
  /** The value itself when `isExact`. Else the greatest that the column can hold below it, if there is one. */
  readonly cell: Cell | undefined;
  readonly isExact: boolean;
}

/** Puts a value through the column's encoder, for a comparison. A number is not rounded, and need not fit. */
export function positionOf(name: string, column: Expression, given: unknown): Position {
  const refuseNull = (): never => {
    throw invalidQuery(
      `${name} cannot compare ${label(column)} with ${describe(given)}, which is NULL: the result would never be true. ` +
        'Use isNull or isNotNull.',
    );
  };
  if (given === null || given === undefined) refuseNull();
  return near(column, () => {
    let value = given;
    for (let plan = column.plan; plan.kind === 'nullable' || plan.kind === 'mapped'; plan = plan.inner) {
      if (plan.kind === 'mapped') value = plan.apply(value);
      else if (isAbsent(plan.absent, value)) refuseNull();
    }
    const type = numberTypeOf(column.plan);
    if (type?.kind === 'float' && typeof value === 'number') return floatBelow(value);
    try {
      return { cell: cellWriter(coreOf(column.plan))(value), isExact: true };
    } catch (thrown) {
      const isBetween = thrown instanceof Fault && thrown.code === 'NUMERIC_VALUE_OUT_OF_RANGE';
      if (!isBetween || type === undefined || isFloating(type)) throw thrown;
      return exactBelow(type, value as number | bigint | string);
    }
  });
}

/** The greatest value of a number type. */
export function greatestOf(type: LeafType): Cell {
  return isFloating(type) ? NaN : cellOf(type, rangeOf(type)[1]);
}

function floatBelow(value: number): Position {
  const nearest = Math.fround(value);
  if (Object.is(nearest, value)) return { cell: value, isExact: true };
  const float = Float32Array.of(nearest);
  // Floats of one sign are in the order of their bits.
  if (nearest > value) new Int32Array(float.buffer)[0] += value > 0 ? -1 : 1;
  return { cell: float[0], isExact: false };
}

function exactBelow(type: LeafType, value: number | bigint | string): Position {
  const [least, greatest] = rangeOf(type);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    return { cell: value === -Infinity ? undefined : cellOf(type, greatest), isExact: false };
  }
  const { unscaled, isExact } =
    typeof value === 'string'
      ? floorDecimal(value, scaleOf(type))
      : { unscaled: BigInt(typeof value === 'number' ? Math.floor(value) : value), isExact: Number.isInteger(value) };
  if (unscaled < least) return { cell: undefined, isExact: false };
  return unscaled > greatest
    ? { cell: cellOf(type, greatest), isExact: false }
    : { cell: cellOf(type, unscaled), isExact };
}

function floorDecimal(text: string, wantedScale: number): { unscaled: bigint; isExact: boolean } {
  const { digits, scale } = digitsOf(text);
  // An exponent may be huge, and beyond these bounds it changes nothing.
  const shift = Math.min(Math.max(wantedScale - scale, -digits.length), MAX_DECIMAL_PRECISION + 1);
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return { unscaled: BigInt(digits) * factor, isExact: true };
  return { unscaled: floorDivide(BigInt(digits), factor), isExact: BigInt(digits) % factor === 0n };
}

/** `-1.50e1` has the digits `-150` at scale 1. */
function digitsOf(text: string): { digits: string; scale: number } {
  const [mantissa, exponent = '0'] = text.split(/e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: whole + fraction, scale: fraction.length - Number(exponent) };
}

function cellOf(type: LeafType, unscaled: bigint): Cell {
  if (type.kind === 'decimal') return formatDecimal(unscaled, type.scale);
  return type.kind === 'long' ? unscaled : Number(unscaled);
}

/** Runs `action`, and places its fault at the column. */
function near<T>(column: Expression | undefined, action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof RowcastError) throw thrown;
    const { code, reason, path, cause } = asFault(thrown).toError();
    const outer = column ? pathOf(column) : '';
    const joint = outer && path && !path.startsWith('[') ? '.' : '';
    throw new RowcastError(code, reason, { path: outer + joint + path, cause });
  }
}
