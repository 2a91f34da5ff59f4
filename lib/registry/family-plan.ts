import { Fault, wrongType } from '../errors/fault';
import { describe, listOf } from '../errors/path';
import type { AnyClass, Plan, StructPlan, Variant } from '../types/plan';
import type { Planner } from '../types/type';
import { DEFAULT_TAG_COLUMN, unionPlan } from '../types/union';
import { classFields } from './class-fields';
import { classPlan } from './class-plan';
import { wholenessCheck } from './instance-checks';
import { decoratedClasses, recordOf } from './metadata';
import { withNaming } from './naming';
import type { Scope } from './scope';
import { storedName, warnIfMinified } from './stored-names';

/** The plan of a class with `@Discriminator`. */
export function familyPlan(planner: Planner, base: AnyClass, scope: Scope): Plan {
  const classes = [...new Set(variantClassesOf(planner, base))];
  const variants = classes.map((target): Variant => ({
    tag: storedName(target),
    aliases: recordOf(target)?.encodable?.aliases,
    plan: variantPlan(planner, target, base, scope),
  }));
  warnIfMinified(classes);
  variants.forEach(({ tag }, index) => {
    const first = variants.findIndex((variant) => variant.tag === tag);
    if (first === index) return;
    const reason = `The variants ${classes[first].name} and ${classes[index].name} are both stored as ${describe(tag)}.`;
    planner.report('INVALID_TYPE', `${reason} Name one with @Encodable({ name }).`);
  });
  // By exact prototype: a subclass of a variant may have fields that the variant would lose.
  const prototypes = classes.map((target) => target.prototype);
  return unionPlan(planner, recordOf(base)?.family?.column ?? DEFAULT_TAG_COLUMN, variants, (value) => {
    if (typeof value !== 'object' || value === null) throw wrongType(`a variant of ${base.name}`, value);
    const index = prototypes.indexOf(Object.getPrototypeOf(value));
    if (index < 0) throw noVariant(base, variants, value);
    return index;
  });
}

function variantPlan(planner: Planner, target: AnyClass, base: AnyClass, scope: Scope): StructPlan {
  const plan = classPlan(planner, target, withNaming(planner, classFields(planner, target), scope.naming, 'registry'));
  if (scope.typeFor(target) === undefined) return plan;
  const checks = [plan.shape.checkInstance, wholenessCheck(target, plan.fields, base)];
  return { ...plan, shape: { ...plan.shape, checkInstance: (value) => checks.forEach((check) => check?.(value)) } };
}

/** A class that is a family of its own stands for its variants. */
function variantClassesOf(planner: Planner, base: AnyClass): AnyClass[] {
  return listedClassesOf(planner, base).flatMap((target) => {
    if (target !== base && !(target?.prototype instanceof base)) {
      const found = typeof target === 'function' ? target.name : describe(target);
      planner.report(
        'INVALID_TYPE',
        `${found} is listed as a variant of ${base.name}, but is no subclass of it. Remove it.`,
      );
      return [];
    }
    if (target !== base && recordOf(target)?.family) return variantClassesOf(planner, target);
    if (!recordOf(target)?.encodable)
      planner.report('ENCODER_NOT_FOUND', `The variant ${target.name} needs @Encodable(). Add it.`);
    return [target];
  });
}

function listedClassesOf(planner: Planner, base: AnyClass): readonly AnyClass[] {
  const list = recordOf(base)?.family?.variants;
  if (list === undefined) {
    return [...decoratedClasses()].flatMap(([target, { encodable }]) =>
      encodable && target.prototype instanceof base ? [target] : [],
    );
  }
  try {
    return [...list()];
  } catch (cause) {
    const reason = `The variants of ${base.name} cannot be listed. Give () => [A, B], and build the encoder after they are declared.`;
    planner.report('INVALID_TYPE', reason, undefined, cause);
    return [];
  }
}

function noVariant(base: AnyClass, variants: readonly Variant[], value: object): Fault {
  const known = listOf(variants.map(({ tag }) => tag));
  return new Fault(
    'UNKNOWN_VARIANT',
    `Found ${describe(value)}, which is none of the variants of ${base.name} (${known}). ${remedy(base, value)}.`,
  );
}

function remedy(base: AnyClass, value: object): string {
  if (!(value instanceof base)) return 'Give an instance of one of them';
  const target: AnyClass = Object.getPrototypeOf(value).constructor;
  if (!recordOf(target)?.encodable)
    return `To make ${target.name} a variant, decorate it with @Encodable(), and its properties with @Field or @Kryo`;
  if (recordOf(base)?.family?.variants || recordOf(target)?.family)
    return `List ${target.name} in @Discriminator({ variants })`;
  return `${target.name} was declared after the family's encoder was built. Import all variants before the first use`;
}
