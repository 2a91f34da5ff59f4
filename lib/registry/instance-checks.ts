// Checks, at the row, that an object holds nothing which its class's fields would drop.
import { Fault, wrongType } from '../errors/fault';
import { describe } from '../errors/path';
import { baseName, ERROR_CLASSES } from '../types/built-ins';
import { firstDifference } from '../types/difference';
import { isDate, isPlainObject } from '../types/guards';
import { hidesState } from '../types/hidden-state';
import type { AnyClass, FieldPlan, StructPlan } from '../types/plan';
import { assemble, getField } from '../types/shape';
import { fieldsOf } from './metadata';

type Check = (value: object) => void;

/** Plain objects pass, as they do in TypeScript. A subclass passes only when it adds nothing that would be lost. */
export function strangerCheck(target: AnyClass, fields: readonly FieldPlan[]): Check {
  const keys = new Set([...fields.map(({ key }) => key), ...fieldsOf(target).map(({ key }) => key)]);
  return (value) => {
    if (isPlainObject(value)) return;
    if (!(value instanceof target)) throw wrongType(`an instance of ${target.name}`, value);
    const subclass: AnyClass = Object.getPrototypeOf(value).constructor;
    const extra = [...fieldsOf(subclass).map(({ key }) => key), ...Object.keys(value)].find((key) => !keys.has(key));
    if (extra === undefined && !hidesState(subclass.prototype!, target.prototype!)) return;
    throw new Fault(
      'TYPE_MISMATCH',
      `This ${subclass.name} would lose ${extra === undefined ? 'its private state' : describe(extra)} if it were stored as ${target.name}. ` +
        `Use the encoder of ${subclass.name}, or make ${target.name} a family with @Discriminator().`,
    );
  };
}

/** Whether the class extends a built-in one that holds data outside its properties, as `Map`, `Array` and `Date` do. */
export function hasContents({ prototype }: AnyClass): boolean {
  const base = baseName(prototype!);
  return base !== 'Object' && !ERROR_CLASSES.has(base);
}

/** An accessor or `create` may carry the contents of such a class. Building a copy shows whether they do. */
export function contentsCheck(plan: StructPlan): Check {
  return (value) => {
    const copy = assemble(
      plan,
      plan.fields.map((field) => getField(plan.shape, field, value)),
    ) as object;
    if (firstDifference(contentsOf(value), contentsOf(copy)) === undefined) return;
    const reason = `The fields of ${describe(value)} do not give its contents back.`;
    throw new Fault('TYPE_MISMATCH', `${reason} Store the contents in a field, use @Kryo(), or register an injection.`);
  };
}

function contentsOf(value: object): unknown {
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  if (isDate(value)) return value.getTime();
  return value instanceof RegExp ? String(value) : new Uint8Array((value as DataView).buffer ?? value);
}

/** A family stores a variant as its fields. One that asked to be stored in another way must lose nothing by that. */
export function wholenessCheck(target: AnyClass, fields: readonly FieldPlan[], base: AnyClass): Check {
  const keys = new Set(fields.map(({ key }) => key));
  const mayHide = hidesState(target.prototype!);
  return (value) => {
    const extra = Object.keys(value).find((key) => !keys.has(key) && Reflect.get(value, key) !== undefined);
    if (extra === undefined && !mayHide) return;
    throw new Fault(
      'TYPE_MISMATCH',
      `A family stores a variant's fields, and not its @Kryo, @UDT or injection, so this ${target.name} would lose ` +
        `${extra === undefined ? 'its private state' : describe(extra)}. Give that a @Field or @Kryo() of its own, or put @Kryo() on ${base.name}.`,
    );
  };
}
