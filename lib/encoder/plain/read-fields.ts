import { gather, within, type Fault } from '../../errors/fault';
import type { ClassShape, FieldPlan, Fields, Plan, StructPlan } from '../../types/plan';
import { blankOf, finished, getField, setField, stepTo } from '../../types/shape';
import { cellWriter, defaultOf } from '../cells';
import { checkDepth, isRecord, isReserved, memberOf } from './json';
import type { PlainOptions } from './options';
import { isDecorated, READING, Rules } from './rules';
import { assignOther, transformed } from './untyped';

/** One call of `fromPlain`. */
export interface Call {
  readonly options: PlainOptions;
  /** Whether a class further out has checked the depth of the data at hand. */
  readonly isBounded: boolean;
}

/**
 * Gets the data as the decorators of class-transformer left it, `value`, and as it came, `raw`. Without decorators
 * the two are one. Where they differ, `value` may be decoded already.
 */
export type ReadPlain = (value: unknown, raw: unknown, call: Call) => unknown;

/** Builds a struct from an object or an array, given a reader for each field. */
export function fieldsReader(plan: StructPlan, parts: readonly ReadPlain[], tagKey?: string): ReadPlain {
  const { shape, fields } = plan;
  const direct = directReader(plan, parts);
  if (shape.kind !== 'class') return direct;
  const decorated = decoratedReader(plan, shape, parts, tagKey);
  const hasRules = isDecorated(
    shape.target,
    fields.map(({ key }) => String(key)),
  );
  return (value, raw, call) => {
    if (!call.isBounded) checkDepth(value);
    const needsRules = hasRules || call.options.excludeExtraneousValues === false || value instanceof shape.target;
    return (needsRules ? decorated : direct)(value, raw, call.isBounded ? call : { ...call, isBounded: true });
  };
}

/** Reads each field from the member of its name, and looks at nothing else. */
function directReader({ shape, fields }: StructPlan, parts: readonly ReadPlain[]): ReadPlain {
  const names = fields.map((field) => stepTo(shape, field));
  const isInherited = names.map((name) => name in Object.prototype);
  const hasInitialValues = shape.kind === 'class' && shape.construct === 'new';
  return (data, raw, call) => {
    const owner = blankOf(shape);
    const isList = Array.isArray(data);
    let fault: Fault | undefined;
    for (let index = 0; index < fields.length; index++) {
      const key = isList ? index : names[index];
      try {
        const value = isInherited[index] ? memberOf(data, key) : (data as Fields)[key];
        const isMissing =
          value === undefined &&
          hasInitialValues &&
          (call.options.exposeDefaultValues || !Object.hasOwn(data as object, key));
        if (isMissing && keepsInitial(shape, fields[index], owner)) continue;
        fill(fields[index], parts[index], owner, value, data === raw ? value : memberOf(raw, key), call);
      } catch (thrown) {
        fault = gather(fault, within(key, thrown));
      }
    }
    if (fault) throw fault;
    return finished(shape, owner);
  };
}

/** Reads a class by the rules of class-transformer, or completes an instance that `@Type` or `@Transform` built. */
function decoratedReader(
  { fields }: StructPlan,
  shape: ClassShape,
  parts: readonly ReadPlain[],
  tagKey?: string,
): ReadPlain {
  const { target } = shape;
  const properties = fields.map(({ key }) => String(key));
  const isField = new Set(properties);
  return (value, raw, call) => {
    const { options } = call;
    const source = value as Fields;
    const isBuilt = value instanceof target;
    if (isBuilt && Object.getPrototypeOf(value) !== target.prototype) shape.checkStranger(source);
    const rules = new Rules(target, READING, options);
    const declared = rules.sourcesOf(properties);
    const keys = rules.sourcesOf(Object.keys(isBuilt && isRecord(raw) ? raw : source));

    const valueOf = (field: FieldPlan, property: string, key: string | undefined): unknown => {
      if (isBuilt) return getField(shape, field, source);
      if (key === undefined) return undefined;
      // The field's own reader does all that such a @Type would, and reports every problem.
      const isPlanned =
        !rules.transformOf(property) && namesClassOf(field.plan, rules.typeOf(property, source)?.target);
      return isPlanned ? memberOf(source, key) : transformed(rules, source, key, property, options);
    };

    const owner = blankOf(shape);
    let fault: Fault | undefined;
    const attempt = (key: string, action: () => void): void => {
      try {
        action();
      } catch (thrown) {
        fault = gather(fault, within(key, thrown));
      }
    };
    fields.forEach((field, index) => {
      const property = properties[index];
      const key = keys.get(property);
      attempt(key ?? declared.get(property) ?? property, () => {
        const given = valueOf(field, property, key);
        if (given === undefined) {
          // An excluded field is not required.
          if (!declared.has(property) && field.default === undefined) return;
          const isUnassigned = isBuilt ? !Object.hasOwn(source, property) : key === undefined;
          if ((isUnassigned || options.exposeDefaultValues) && keepsInitial(shape, field, owner)) return;
        }
        fill(field, parts[index], owner, given, key === undefined ? undefined : memberOf(raw, key), call);
      });
    });
    if (fault) throw fault;

    const instance = finished(shape, owner) as Fields;
    for (const [property, key] of isBuilt ? Object.keys(source).map((key) => [key, key]) : keys) {
      const isWanted = declared.has(property) || (options.excludeExtraneousValues === false && property !== tagKey);
      if (!isWanted || isField.has(property) || isReserved(key)) continue;
      const other = (): unknown => (isBuilt ? source[key] : transformed(rules, source, key, property, options));
      attempt(key, () => assignOther(instance, property, other, options));
    }
    if (fault) throw fault;
    return instance;
  };
}

/** Whether a field that the data lacks is left with the value that the constructor gave it. */
function keepsInitial(shape: ClassShape, field: FieldPlan, owner: object): boolean {
  const initial = shape.construct === 'new' && field.default === undefined ? getField(shape, field, owner) : undefined;
  if (initial !== undefined) cellWriter(field.plan)(initial);
  return initial !== undefined;
}

function fill(field: FieldPlan, read: ReadPlain, owner: object, value: unknown, raw: unknown, call: Call): void {
  if (value === undefined && field.default !== undefined) setField(field, owner, defaultOf(field));
  else setField(field, owner, value === undefined && field.isPartial ? undefined : read(value, raw, call));
}

function namesClassOf(plan: Plan, named: unknown): boolean {
  if (plan.kind === 'nullable') return namesClassOf(plan.inner, named);
  if (plan.kind === 'array') return namesClassOf(plan.element, named);
  return (
    plan.kind === 'struct' &&
    plan.shape.kind === 'class' &&
    plan.shape.target === named &&
    plan.shape.construct === 'new'
  );
}
