import { leafFor } from '../columns/leaves';
import { asFault, Fault, within, wrongType } from '../errors/fault';
import type { StructType } from '../schema/data-type';
import { Row, type Cell } from '../schema/row';
import { Schema } from '../schema/schema';
import { entriesOf } from '../types/maps';
import type { ArrayPlan, FieldPlan, MapPlan, Plan, StructPlan, UnionPlan } from '../types/plan';
import { isAbsent } from '../types/shape';
import { columnsOf } from '../types/union';
import { loopsFor, type ToCell } from './loops/struct-loops';
import { keyCheckFor } from './map-keys';
import { checkDistinct } from './set-elements';

const cellWriters = new WeakMap<Plan, ToCell>();

/** A function that checks a value of this plan and gives its cell. */
export function cellWriter(plan: Plan): ToCell {
  let toCell = cellWriters.get(plan);
  if (toCell === undefined) cellWriters.set(plan, (toCell = build(plan)));
  return toCell;
}

/** The value of a field's default, checked like any other. */
export function defaultOf(field: FieldPlan): unknown {
  const value = field.default!();
  try {
    cellWriter(field.plan)(value);
    return value;
  } catch (thrown) {
    const { code, reason, cause, steps } = asFault(thrown);
    throw Object.assign(new Fault(code, `The field's default does not fit its type. ${reason}`, cause), { steps });
  }
}

function build(plan: Plan): ToCell {
  switch (plan.kind) {
    case 'leaf':
      return leafFor(plan).toCell;
    case 'nullable': {
      const inner = cellWriter(plan.inner);
      return (value) => (isAbsent(plan.absent, value) ? null : inner(value));
    }
    case 'mapped': {
      const inner = cellWriter(plan.inner);
      return (value) => inner(plan.apply(value));
    }
    case 'struct': {
      const schema = plan.shape.kind === 'row' ? plan.shape.schema : new Schema(plan.type);
      const cells = fieldCells(plan);
      return (value) => new Row(schema, cells(value));
    }
    case 'array':
      return arrayCell(plan);
    case 'map':
      return mapCell(plan);
    case 'union':
      return unionCell(plan);
  }
}

function fieldCells(plan: StructPlan): (value: unknown) => Cell[] {
  return loopsFor(plan).cells(plan.fields.map((field) => cellWriter(field.plan)));
}

function arrayCell(plan: ArrayPlan): ToCell {
  const element = cellWriter(plan.element);
  return (value) => {
    if (!Array.isArray(value)) throw wrongType('an array', value);
    checkDistinct(plan, value);
    const cells: Cell[] = [];
    try {
      while (cells.length < value.length) cells.push(element(value[cells.length]));
    } catch (thrown) {
      throw within(cells.length, thrown);
    }
    return cells;
  };
}

function mapCell(plan: MapPlan): ToCell {
  const [keyCell, valueCell] = [cellWriter(plan.key), cellWriter(plan.value)];
  const newKeyCheck = keyCheckFor(plan, keyCell);
  return (map) => {
    const checkKey = newKeyCheck();
    const cells = new Map<Cell, Cell>();
    for (const [key, value] of entriesOf(plan, map)) {
      try {
        checkKey(key);
        cells.set(keyCell(key), valueCell(value));
      } catch (thrown) {
        throw within({ key }, thrown);
      }
    }
    return cells;
  };
}

function unionCell(plan: UnionPlan): ToCell {
  if (plan.type.kind === 'string') return (value) => plan.variants[plan.variantOf(value)].tag;
  const schema = new Schema(plan.type as StructType);
  const variants = plan.variants.map((variant) => ({
    ...variant,
    columns: columnsOf(plan, variant),
    cells: fieldCells(variant.plan),
  }));
  return (value) => {
    const { tag, columns, cells } = variants[plan.variantOf(value)];
    const row = schema.fields.map((_, column): Cell => (column === 0 ? tag : null));
    cells(value).forEach((cell, field) => (row[columns[field]] = cell));
    return new Row(schema, row);
  };
}
