import { Fault, wrongType } from '../errors/fault';
import { typeName } from '../schema/ddl-printer';
import { Row, type Cell } from '../schema/row';
import type { Schema } from '../schema/schema';
import { hasTag } from './guards';
import type { Access, FieldPlan, Fields, Plan, Shape, StructPlan } from './plan';

/** Throws unless `value` is the kind of object that holds this struct's fields. */
export function checkShape({ shape, fields }: StructPlan, value: unknown): asserts value is object {
  if (shape.kind === 'tuple') {
    if (!Array.isArray(value) || value.length !== fields.length) throw wrongType(`a tuple of ${fields.length}`, value);
  } else if (shape.kind === 'row') {
    checkRow(shape.schema, value);
  } else if (typeof value !== 'object' || value === null) {
    throw wrongType(shape.kind === 'class' ? `an instance of ${shape.target.name}` : 'an object', value);
  } else if (shape.kind === 'class') {
    if (Object.getPrototypeOf(value) !== shape.target.prototype) shape.checkStranger(value);
    if (shape.checkInstance && value instanceof shape.target) shape.checkInstance(value);
  } else if (Array.isArray(value)) {
    throw wrongType('an object', value);
  } else if (!holdsItsFields(value)) {
    throw wrongType('an object with the fields as its properties', value);
  }
}

const OPAQUE_TAGS = ['Map', 'Set', 'Date', 'Promise'];

/** These keep their data out of their properties, so every optional field would be stored as null. */
function holdsItsFields(value: object): boolean {
  if (value.constructor === Object) return true;
  return !(value instanceof Row || ArrayBuffer.isView(value) || OPAQUE_TAGS.some((tag) => hasTag(value, tag)));
}

/** For each schema, the last other one that was found to have the same columns. */
const lastTwins = new WeakMap<Schema, Schema>();

/** Types count too: a bigint of seconds must not pass for a timestamp's microseconds. */
function checkRow(schema: Schema, value: unknown): void {
  if (!(value instanceof Row)) throw wrongType('a Row', value);
  if (value.schema === schema || value.schema === lastTwins.get(schema)) return;
  const [wanted, found] = [schema, value.schema].map(({ type }) => typeName(type));
  if (wanted === found) return void lastTwins.set(schema, value.schema);
  const reason = `Expected a Row of ${wanted}, but found one of ${found}. Convert it with encoder.fromRow, which matches by name and up-casts.`;
  throw new Fault('TYPE_MISMATCH', reason);
}

export function getField(shape: Shape, field: FieldPlan, owner: object): unknown {
  if (field.access !== undefined) return field.access.get(owner);
  return shape.kind === 'row' ? (owner as Row).values[field.key as number] : (owner as Fields)[field.key];
}

export function setField({ key, access }: FieldPlan, owner: object, value: unknown): void {
  if (access !== undefined) return access.set(owner, value);
  // An absent optional field stays absent, unless an initializer gave it a value.
  const staysAbsent = value === undefined && typeof key === 'string' && (owner as Fields)[key] === undefined;
  if (staysAbsent) return;
  // Two stores, because one that has met both names and indexes is slow for both.
  if (typeof key === 'number') (owner as unknown[])[key] = value;
  else (owner as Fields)[key] = value;
}

/** The object that decoding assigns a struct's fields to. */
export function blankOf(shape: Shape): object {
  if (shape.kind === 'tuple' || shape.kind === 'row') return [];
  if (shape.kind === 'object') return shape.tag ? { [shape.tag.key]: shape.tag.value } : {};
  if (typeof shape.construct === 'function') return {};
  return shape.construct === 'new' ? new (shape.target as new () => object)() : Object.create(shape.target.prototype!);
}

/** The struct's value, from a blank whose fields are set. */
export function finished(shape: Shape, filled: object): unknown {
  if (shape.kind === 'row') return new Row(shape.schema, filled as Cell[]);
  return shape.kind === 'class' && typeof shape.construct === 'function' ? shape.construct(filled as Fields) : filled;
}

/** Builds a struct's value from the values of its fields, in order. */
export function assemble({ shape, fields }: StructPlan, values: unknown[]): unknown {
  const owner = blankOf(shape);
  fields.forEach((field, index) => setField(field, owner, values[index]));
  return finished(shape, owner);
}

export function defineOwn(owner: object, key: string, value: unknown): void {
  Object.defineProperty(owner, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Keeps a field named `__proto__`, `constructor` or `toString` apart from what every object inherits. */
export function accessFor(key: string): Access | undefined {
  if (!(key in Object.prototype)) return undefined;
  return {
    get: (owner) => Object.getOwnPropertyDescriptor(owner, key)?.value,
    set: (owner, value) => void (value === undefined || defineOwn(owner, key, value)),
  };
}

export function structPlan(shape: Shape, fields: readonly FieldPlan[]): StructPlan {
  const columns = fields.map(({ column, plan, comment, default: fill, aliases }) => ({
    name: column,
    type: plan.type,
    nullable: plan.nullable,
    ...(comment !== undefined && { metadata: { comment } }),
    ...(fill !== undefined && { hasDefault: true }),
    ...(aliases !== undefined && { aliases }),
  }));
  const type = { kind: 'struct' as const, fields: columns, ...(shape.kind === 'tuple' && { positional: true }) };
  return { kind: 'struct', type, nullable: false, shape, fields };
}

/** Whether `value` is stored as NULL by this plan's own `nullable` node. */
export function isAbsent(absent: Extract<Plan, { kind: 'nullable' }>['absent'], value: unknown): boolean {
  return value === null ? absent !== 'undefined' : value === undefined && absent !== 'null';
}

/** A field's step in the path through a value: its property, or for a row its column. */
export function stepTo(shape: Shape, field: FieldPlan): string | number {
  return shape.kind === 'row' ? field.column : field.key;
}
