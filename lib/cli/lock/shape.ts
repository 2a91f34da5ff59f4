import { builtInNameOf } from '../../registry/built-in-names';
import { JSON_TEXT, JSON_VARIANT } from '../../schema/meanings';
import { isKryoPlan } from '../../types/kryo';
import type { LeafPlan, MappedPlan, Plan, StructPlan } from '../../types/plan';
import { leafNamed } from './leaves';

/** All that stored data depends on, as the lock file has it. Every later release must read these. */
export interface Shape {
  /** `struct`, `tuple`, `array`, `set`, `map`, `family`, `enum`, or a name from `leaves.ts`. */
  readonly type: string;
  readonly nullable?: true;
  /** Users' code stands between this stored form and the value. */
  readonly injected?: true;
  /** Of a field. */
  readonly default?: true;
  /** Of a field or a variant. */
  readonly aliases?: readonly string[];
  readonly members?: readonly string[];
  /** Of an enum: each former member with today's. */
  readonly formerly?: Readonly<Record<string, string>>;
  /** A tuple's parts, an element, or a key and a value. */
  readonly of?: readonly Shape[];
  readonly fields?: Shapes;
  /** The tag's column. */
  readonly tag?: string;
  readonly variants?: Shapes;
}

export type Shapes = Readonly<Record<string, Shape>>;

/** The plans behind today's injected shapes. Those from a file have none. */
export const injections = new WeakMap<Shape, Plan>();

export function shapeOf(plan: Plan): Shape {
  const name = builtInNameOf(plan);
  if (name !== undefined && leafNamed(name)) return { type: name };
  switch (plan.kind) {
    case 'leaf':
      return { type: leafName(plan) };
    case 'nullable':
      return plan.type.kind === 'void' ? { type: 'void' } : amended(shapeOf(plan.inner), { nullable: true });
    case 'mapped':
      return mappedShape(plan);
    case 'array':
      return { type: 'array', of: [shapeOf(plan.element)] };
    case 'map':
      return { type: 'map', of: [shapeOf(plan.key), shapeOf(plan.value)] };
    case 'struct':
      return structShape(plan);
    case 'union': {
      const variants = plan.variants.map(({ tag, aliases, plan }): [string, Shape] => [
        tag,
        amended(structShape(plan), listed(aliases)),
      ]);
      return { type: 'family', tag: plan.tagColumn, variants: sorted(variants) };
    }
  }
}

function leafName({ type, form }: LeafPlan): string {
  if (type.kind === 'decimal') return `decimal(${type.precision},${type.scale})`;
  if (type.kind === 'timestamp' && form === 'cell') return 'timestampMicros';
  return form === 'number' ? 'longAsNumber' : type.kind;
}

function mappedShape(plan: MappedPlan): Shape {
  const { inner, members, formerValues } = plan;
  if (isKryoPlan(plan)) return { type: plan.keepsUndefined ? 'kryo or undefined' : 'kryo' };
  if (inner.kind === 'leaf' && inner.type === JSON_TEXT) return { type: 'json' };
  if (inner.kind === 'leaf' && inner.type === JSON_VARIANT) return { type: 'json as variant' };
  if (inner.kind === 'array' && inner.isDistinct) return { type: 'set', of: [shapeOf(inner.element)] };
  if (members !== undefined)
    return { type: 'enum', members: members.toSorted(), ...(formerValues?.size && { formerly: sorted(formerValues) }) };
  const shape: Shape = { ...shapeOf(inner), injected: true };
  injections.set(shape, plan);
  return shape;
}

function structShape({ shape, fields }: StructPlan): Shape {
  if (shape.kind === 'tuple') return { type: 'tuple', of: fields.map(({ plan }) => shapeOf(plan)) };
  const shapes = fields.map(({ column, plan, aliases, default: fill }): [string, Shape] => [
    column,
    amended(shapeOf(plan), { ...(fill && { default: true }), ...listed(aliases) }),
  ]);
  return { type: 'struct', fields: sorted(shapes) };
}

export function amended(shape: Shape, changes: Partial<Shape>): Shape {
  const result = { ...shape, ...changes };
  if (injections.has(shape)) injections.set(result, injections.get(shape)!);
  return result;
}

function listed(aliases: readonly string[] = []): Pick<Shape, 'aliases'> {
  return aliases.length > 0 ? { aliases: aliases.toSorted() } : {};
}

/** By code unit, so that no locale changes the file. */
export function sorted<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The shapes directly inside, each with its step in a path of columns. A variant adds none. */
export function stepsIn({ of = [], fields = {}, variants = {} }: Shape): [step: string, part: Shape][] {
  const parts = of.map((part, at): [string, Shape] => [`[${at}]`, part]);
  return [...parts, ...Object.entries(fields), ...Object.values(variants).flatMap(stepsIn)];
}
