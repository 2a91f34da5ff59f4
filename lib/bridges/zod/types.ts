import type { $ZodDiscriminatedUnionDef, $ZodType } from 'zod/v4/core';
import { describe } from '../../errors/path';
import { planAllowing } from '../../types/nullable';
import type { Plan, StructPlan, Variant } from '../../types/plan';
import { StructOfFields } from '../../types/struct';
import * as t from '../../types/t';
import { Type, type AnyType, type Declaration, type Planner, type TypeLike } from '../../types/type';
import { taggedUnionPlan } from '../../types/union';
import { scalarType } from './scalars';
import { definitionOf, isAbsence, isJson, unwrap } from './wrappers';

/** One type for each schema, so that the planner sees when a schema contains itself. */
const types = new WeakMap<$ZodType, AnyType>();

export function typeOf(schema: $ZodType): AnyType {
  if (!types.has(schema)) types.set(schema, newType(schema));
  return types.get(schema)!;
}

function newType(schema: $ZodType): AnyType {
  // An object stays a struct of fields, so that t.pick and its like take it.
  if (['object', 'intersection'].includes(definitionOf(schema).type) && unwrap(schema).type === undefined)
    return new StructOfFields((planner) => fieldsOf(planner, schema));
  return new Type((planner) => {
    const { core, type, allowsNull, allowsUndefined } = unwrap(schema);
    const plan = planner.plan(type ?? (core === schema ? coreType(core) : withoutNull(core)));
    if (!(allowsNull || allowsUndefined) || (plan.nullable && plan.kind !== 'nullable')) return plan;
    const absent = allowsNull && allowsUndefined ? 'both' : allowsNull ? 'null' : 'undefined';
    return planAllowing(planner, absent, plan.kind === 'nullable' ? plan.inner : plan);
  });
}

function withoutNull(core: $ZodType): TypeLike {
  return ['literal', 'union'].includes(definitionOf(core).type) ? coreType(core) : typeOf(core);
}

function coreType(schema: $ZodType): TypeLike {
  const definition = definitionOf(schema);
  switch (definition.type) {
    case 'string':
    case 'template_literal':
      return scalarType(definition, t.string);
    case 'number':
    case 'nan':
      return scalarType(definition, t.double);
    case 'bigint':
      return scalarType(definition, t.long);
    case 'boolean':
    case 'success':
      return t.boolean;
    case 'date':
      return t.timestamp;
    case 'null':
      return t.void;
    case 'enum':
      return t.enum(definition.entries);
    case 'literal':
      return isAbsence(schema) ? t.void : literalsOf(schema);
    case 'array':
      return t.array(typeOf(definition.element));
    case 'set':
      return t.set(typeOf(definition.valueType));
    case 'map':
      return t.map(typeOf(definition.keyType), typeOf(definition.valueType));
    case 'record':
      return t.record(typeOf(definition.valueType));
    case 'tuple':
      if (definition.rest || definition.items.some((item) => unwrap(item).allowsUndefined))
        return noColumn('A tuple of no fixed length', 'Use z.array or z.object');
      return t.tuple(...definition.items.map(typeOf));
    case 'union':
      if ('discriminator' in definition) return familyOf(definition as $ZodDiscriminatedUnionDef);
      return schema._zod.values ? literalsOf(schema) : noColumn('A union with no tag', 'Use z.discriminatedUnion');
    case 'transform':
      return noColumn("A transform's result", 'Add .pipe(…) with its schema');
    case 'custom': {
      const target = schema._zod.bag.Class as TypeLike | undefined;
      if (target !== undefined) return target === (globalThis as { Buffer?: unknown }).Buffer ? t.buffer : target;
    }
  }
  return isJson(schema) ? t.json() : noColumn(`z.${definition.type}()`, 'Use a narrower schema, such as z.json()');
}

function literalsOf(schema: $ZodType): AnyType {
  return t.enum([...schema._zod.values!].filter((value) => value !== null && value !== undefined) as string[]);
}

function noColumn(what: string, fix: string): AnyType {
  return new Type((planner) => reportNoColumn(planner, what, fix));
}

function reportNoColumn(planner: Planner, what: string, fix: string): Plan {
  const reason = `${what} has no column type. ${fix}, or give one: .meta({ rowcast: { type: t.json() } }).`;
  return planner.report('ENCODER_NOT_FOUND', reason);
}

function fieldsOf(planner: Planner, schema: $ZodType): Declaration[] {
  const definition = definitionOf(unwrap(schema).core);
  if (definition.type === 'intersection') {
    const fields = [definition.left, definition.right].flatMap((side) => fieldsOf(planner, side));
    return [...new Map(fields.map((field) => [field.key, field])).values()];
  }
  if (definition.type !== 'object') {
    reportNoColumn(planner, `z.${definition.type}() in an intersection or a discriminated union`, 'Use z.object');
    return [];
  }
  if (definition.catchall && definitionOf(definition.catchall).type !== 'never')
    reportNoColumn(planner, 'An object that keeps unknown keys', 'Use z.object or z.record');
  return Object.entries(definition.shape).map(([key, field]) => {
    const { name, aliases, comment, default: fill } = unwrap(field);
    const named = name === undefined ? { column: key } : { column: name, namedBy: 'field' as const };
    return { key, ...named, aliases, comment, default: fill, plan: () => planner.plan(typeOf(field), key) };
  });
}

function familyOf({ discriminator, options }: $ZodDiscriminatedUnionDef): AnyType {
  return new Type((planner) => {
    const variants = options.flatMap((option) => {
      const tags = [...(option._zod.propValues?.[discriminator] ?? [])];
      if (tags.length === 0 || tags.some((tag) => tag === null || tag === undefined))
        planner.report('INVALID_TYPE', `Each variant needs a literal as ${describe(discriminator)}, and never null.`);
      const fields = new StructOfFields(() => fieldsOf(planner, option).filter(({ key }) => key !== discriminator));
      const plan = planner.plan(fields) as StructPlan;
      return tags.map((value, at): Variant => ({
        tag: String(value),
        aliases: at === 0 ? unwrap(option).aliases : undefined,
        plan: { ...plan, shape: { kind: 'object', tag: { key: discriminator, value } } },
      }));
    });
    if (new Set(variants.map(({ tag }) => tag)).size < variants.length)
      return planner.report('INVALID_TYPE', 'Two variants are stored under one tag. Give each a tag of its own.');
    return variants.some(({ plan }) => plan.kind !== 'struct')
      ? planner.plan(t.string)
      : taggedUnionPlan(planner, discriminator, variants);
  });
}
