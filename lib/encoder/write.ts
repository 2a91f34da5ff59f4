import type { Column, LeafColumn, Write } from '../columns/writers/column';
import type { ListColumn } from '../columns/writers/lists';
import type { StructColumn } from '../columns/writers/structs';
import { within, wrongType } from '../errors/fault';
import { checkMap, checkRecord, valueAt } from '../types/maps';
import type { ArrayPlan, MapPlan, Plan, StructPlan, UnionPlan } from '../types/plan';
import { isAbsent } from '../types/shape';
import { columnsOf } from '../types/union';
import { cellWriter } from './cells';
import { loopsFor } from './loops/struct-loops';
import { keyCheckFor, type KeyCheck } from './map-keys';
import { checkDistinct } from './set-elements';

/** A function that writes values of this plan into a column of the plan's type. */
export function bindWriter(plan: Plan, column: Column): Write {
  switch (plan.kind) {
    case 'leaf':
      return (column as LeafColumn).writer(plan.form);
    case 'nullable': {
      const { absent } = plan;
      const write = bindWriter(plan.inner, column);
      const writeNull = column.nullWriter();
      return (index, value) => (isAbsent(absent, value) ? writeNull(index) : write(index, value));
    }
    case 'mapped': {
      const { apply } = plan;
      const write = bindWriter(plan.inner, column);
      return (index, value) => write(index, apply(value));
    }
    case 'struct':
      return structWriter(plan, (column as StructColumn).children);
    case 'array':
      return arrayWriter(plan, column as ListColumn);
    case 'map':
      return mapWriter(plan, column as ListColumn);
    case 'union':
      return unionWriter(plan, plan.type.kind === 'string' ? [column] : (column as StructColumn).children);
  }
}

function structWriter(plan: StructPlan, columns: readonly Column[]): Write {
  return loopsFor(plan).writer(plan.fields.map((field, at) => bindWriter(field.plan, columns[at])));
}

function arrayWriter(plan: ArrayPlan, column: ListColumn): Write {
  const write = bindWriter(plan.element, column.children[0]);
  const { isDistinct } = plan;
  return (index, array) => {
    if (!Array.isArray(array)) throw wrongType('an array', array);
    if (isDistinct) checkDistinct(plan, array);
    const { length } = array;
    const start = column.open(index, length);
    let at = 0;
    try {
      for (; at < length; at++) write(start + at, array[at]);
    } catch (thrown) {
      throw within(at, thrown);
    }
  };
}

function mapWriter(plan: MapPlan, column: ListColumn): Write {
  const writeKey = bindWriter(plan.key, column.children[0]);
  const writeValue = bindWriter(plan.value, column.children[1]);
  const newKeyCheck = keyCheckFor(plan, cellWriter(plan.key));
  const writeEntry = (index: number, key: unknown, value: unknown, checkKey: KeyCheck): void => {
    const slot = column.append(index);
    try {
      checkKey(key);
      writeKey(slot, key);
      writeValue(slot, value);
    } catch (thrown) {
      throw within({ key }, thrown);
    }
  };
  if (plan.container === 'map') {
    return (index, map) => {
      const checkKey = newKeyCheck();
      column.open(index, 0);
      for (const entry of checkMap(map)) writeEntry(index, entry[0], entry[1], checkKey);
    };
  }
  return (index, value) => {
    const record = checkRecord(value);
    const checkKey = newKeyCheck();
    column.open(index, 0);
    for (const key of Object.keys(record)) writeEntry(index, key, valueAt(record, key), checkKey);
  };
}

function unionWriter(plan: UnionPlan, columns: readonly Column[]): Write {
  const writeTag = (columns[0] as LeafColumn).writer('cell');
  const variants = plan.variants.map((variant) => {
    const own = columnsOf(plan, variant).map((at) => columns[at]);
    const nullWriters = columns.slice(1).flatMap((column) => (own.includes(column) ? [] : [column.nullWriter()]));
    return { tag: variant.tag, nullWriters, write: structWriter(variant.plan, own) };
  });
  return (index, value) => {
    const { tag, nullWriters, write } = variants[plan.variantOf(value)];
    writeTag(index, tag);
    write(index, value);
    for (const writeNull of nullWriters) writeNull(index);
  };
}
