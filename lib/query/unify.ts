import { storedType } from '../schema/data-type';
import type { Match } from '../schema/resolve';
import { arrayPlan } from '../types/arrays';
import { mapPlan } from '../types/maps';
import { nullablePlan } from '../types/nullable';
import type { NullablePlan, Plan, StructPlan } from '../types/plan';
import { stepTo, structPlan } from '../types/shape';
import { mismatch, storedAs } from './errors';
import { node, type Expression } from './expression';
import { commonType, formOf, numberPlan, numberTypeOf } from './numbers';
import { coreOf, leafOf, partsOf, required, sameLayout } from './plans';

/** The plan that holds the values of all these expressions. Classes, enums and column names are the first one's. */
export function commonPlan(name: string, [first, ...others]: readonly Expression[]): Plan {
  return others.reduce((plan, other) => {
    const common = unify(plan, other.plan);
    if (common !== undefined) return common;
    const reason = `${name} takes values that are stored alike, but ${storedAs(first)} and ${storedAs(other)}.`;
    const isAlike = sameLayout(first.plan.type, other.plan.type);
    throw mismatch(`${reason} ${isAlike ? 'Their encodings differ: give them one type' : 'Convert one'}.`, other);
  }, first.plan);
}

function unify(a: Plan, b: Plan): Plan | undefined {
  if (a === b) return a;
  const inner = unifyRequired(required(a), required(b));
  const absents = new Set([a, b].flatMap((plan) => (plan.kind === 'nullable' ? [plan.absent] : [])));
  if (inner === undefined || inner.nullable || absents.size === 0) return inner;
  const [absent]: Iterable<NullablePlan['absent']> = absents.size > 1 ? ['both'] : absents;
  return nullablePlan(absent, inner);
}

function unifyRequired(a: Plan, b: Plan): Plan | undefined {
  const isAlike = sameLayout(a.type, b.type);
  const form = formOf(a);
  if (form !== undefined && form === formOf(b)) {
    const type = commonType(numberTypeOf(a)!, numberTypeOf(b)!);
    return isAlike ? a : type && numberPlan(type, form);
  }
  if (a.kind === 'struct' && b.kind === 'struct') return unifyStructs(a, b);
  if (a.kind === 'array' && b.kind === 'array') {
    const element = unify(a.element, b.element);
    return element && arrayPlan(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [unify(a.key, b.key), unify(a.value, b.value)];
    return key && value && mapPlan(a.container, key, value);
  }
  if (a.kind === 'mapped' && b.kind === 'mapped' && !isAlike) {
    const inner = unify(a.inner, b.inner);
    return inner && { ...a, type: inner.type, nullable: inner.nullable, inner };
  }
  // A string is itself with or without an enum. A number under an injection may mean anything.
  return isAlike && (a.kind === b.kind || leafOf(a)?.kind === 'string') ? a : undefined;
}

function unifyStructs(a: StructPlan, b: StructPlan): Plan | undefined {
  const twins = twinsOf(a, b);
  if (twins === undefined) return undefined;
  const plans = a.fields.map((field, at) => unify(field.plan, b.fields[twins[at]].plan));
  if (plans.includes(undefined)) return undefined;
  if (plans.every((plan, at) => plan === a.fields[at].plan)) return a;
  return structPlan(
    a.shape,
    a.fields.map((field, at) => ({ ...field, plan: plans[at]! })),
  );
}

/** For each field of `a`, the index of the same property in `b`. Undefined unless both have the same properties. */
function twinsOf(a: StructPlan, b: StructPlan): number[] | undefined {
  const indexes = new Map(b.fields.map((field, at) => [stepTo(b.shape, field), at]));
  const twins = a.fields.map((field) => indexes.get(stepTo(a.shape, field)) ?? -1);
  return a.fields.length === b.fields.length && !twins.includes(-1) ? twins : undefined;
}

/** The expression in the layout of a plan that holds its values, such as `commonPlan` gives. */
export function converted(expression: Expression, plan: Plan, rounds = false): Expression {
  if (plan === expression.plan) return expression;
  const match = matchOf(plan, expression.plan);
  return node(expression.name, plan, { kind: 'cast', match, rounds }, [expression]);
}

/** Where each part of `wanted` lies in `source`. Fields go by property, and those of a family by position. */
export function matchOf(wanted: Plan, source: Plan): Match {
  const leaf = leafOf(source);
  if (leaf !== undefined) return { kind: 'leaf', source: leaf };
  const { kind } = storedType(source.type);
  if (kind === 'void') return { kind };
  const [a, b] = [coreOf(wanted), coreOf(source)];
  const twins = a.kind === 'struct' && b.kind === 'struct' ? twinsOf(a, b) : undefined;
  const sources = partsOf(b);
  const parts = partsOf(a).map((part, at) => {
    const index = twins?.[at] ?? at;
    return { index, match: matchOf(part, sources[index]) };
  });
  if (kind === 'array') return { kind, element: parts[0].match };
  return kind === 'map' ? { kind, key: parts[0].match, value: parts[1].match } : { kind: 'struct', fields: parts };
}
