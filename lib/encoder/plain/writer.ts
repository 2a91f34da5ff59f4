import { at, Fault, within, wrongType } from '../../errors/fault';
import { describe } from '../../errors/path';
import { isDate } from '../../types/guards';
import { entriesOf } from '../../types/maps';
import type { AnyClass, FieldPlan, Fields, MapPlan, MappedPlan, Plan, StructPlan, UnionPlan } from '../../types/plan';
import { checkShape, defineOwn, getField, isAbsent, stepTo } from '../../types/shape';
import { cellWriter } from '../cells';
import { keyCheckFor } from '../map-keys';
import { checkDistinct } from '../set-elements';
import { isJsonShaped } from './json';
import { leafToPlain, leafUnder } from './leaves';
import type { PlainOptions } from './options';
import { isDecorated, labelOf, Rules, WRITING, type NamedType } from './rules';
import { memberToPlain, untypedToPlain } from './untyped';

const SCALARS: readonly unknown[] = [undefined, String, Number, Boolean, Date];
const decorated = new WeakMap<StructPlan, boolean>();

/** Checks a value and writes its plain form. `type` is the `@Type` of the field, which holds for its elements too. */
export class PlainWriter {
  constructor(private readonly options: PlainOptions) {}

  write(plan: Plan, value: unknown, type?: NamedType): unknown {
    switch (plan.kind) {
      case 'leaf':
        return leafToPlain(plan, value);
      case 'nullable':
        return isAbsent(plan.absent, value) ? null : this.write(plan.inner, value, type);
      case 'mapped':
        return this.writeMapped(plan, value, type);
      case 'array':
        if (!Array.isArray(value)) throw wrongType('an array', value);
        checkDistinct(plan, value);
        return Array.from(value, (item, index) => at(index, () => this.write(plan.element, item, type)));
      case 'map':
        return this.writeMap(plan, value, type);
      case 'struct':
        return this.writeStruct(plan, value);
      case 'union':
        return this.writeUnion(plan, value, type);
    }
  }

  private writeMapped(plan: MappedPlan, value: unknown, type?: NamedType): unknown {
    // On reading, @Type builds the value itself from the data, so the data must not be the stored form.
    const isSingle = !isJsonShaped(value) && !(Symbol.iterator in (value as object));
    const isBuiltByType = isSingle && (isDate(value) ? type?.target === Date : !SCALARS.includes(type?.target));
    if (!isBuiltByType) return this.write(plan.inner, plan.apply(value), type);
    cellWriter(plan)(value);
    return untypedToPlain(value, type, this.options);
  }

  private writeMap(plan: MapPlan, map: unknown, type?: NamedType): unknown {
    const checkKey = keyCheckFor(plan, cellWriter(plan.key))();
    // class-transformer applies no discriminator to the values of a map.
    const ofValues = type && { ...type, metadata: { ...type.metadata, options: {} } };
    const pairs = entriesOf(plan, map).map(([key, value]) =>
      at({ key }, () => {
        checkKey(key);
        return [this.write(plan.key, key), this.write(plan.value, value, ofValues)];
      }),
    );
    return leafUnder(plan.key) === undefined ? pairs : Object.fromEntries(pairs);
  }

  private writeUnion(plan: UnionPlan, value: unknown, type?: NamedType): Fields {
    const { tag, plan: variant } = plan.variants[plan.variantOf(value)];
    const members = this.writeStruct(variant, value) as Fields;
    const [key, name] = labelOf(type, value as object) ?? [plan.tagColumn, tag];
    const isTaken = Object.hasOwn(members, key) || (key === plan.tagColumn && this.readsKey(variant, key));
    if (isTaken && members[key] !== name) throw within(key, sharedKey(key, `the tag ${describe(name)}`));
    return { [key]: name, ...members };
  }

  /** Whether a field would take this key for its own, even if it is undefined now and writes nothing. */
  private readsKey({ shape, fields }: StructPlan, key: string): boolean {
    if (shape.kind !== 'class' || !fields.some((field) => field.key === key)) return false;
    return new Rules(shape.target, WRITING, this.options).nameOf(key) === key;
  }

  private writeStruct(plan: StructPlan, value: unknown): unknown {
    checkShape(plan, value);
    const { shape, fields } = plan;
    if (shape.kind === 'class' && this.needsRules(plan, shape.target))
      return this.writeByRules(plan, new Rules(shape.target, WRITING, this.options), value as Fields);
    const keys = fields.map((field) => stepTo(shape, field));
    const values = fields.map((field, index) => at(keys[index], () => getField(shape, field, value)));
    const written = fields.map((field, index) => at(keys[index], () => this.write(field.plan, values[index])));
    if (shape.kind === 'tuple' || (shape.kind === 'row' && new Set(keys).size < keys.length)) return written;
    const members = keys.map((key, index) => [key, written[index]]);
    return Object.fromEntries(members.filter((_, index) => !isLeftOut(fields[index], values[index], written[index])));
  }

  private needsRules(plan: StructPlan, target: AnyClass): boolean {
    if (!decorated.has(plan))
      decorated.set(
        plan,
        isDecorated(
          target,
          plan.fields.map(({ key }) => String(key)),
        ),
      );
    return decorated.get(plan)! || this.options.excludeExtraneousValues === false;
  }

  private writeByRules({ shape, fields }: StructPlan, rules: Rules, instance: Fields): Fields {
    const { options } = this;
    const writeField = (field: FieldPlan, property: string): unknown => {
      const held = getField(shape, field, instance);
      const [transform, type] = [rules.transformOf(property), rules.typeOf(property, instance)];
      const value = transform ? transform(held, instance) : held;
      if (!Object.is(value, held)) {
        cellWriter(field.plan)(held);
        return untypedToPlain(value, type, options);
      }
      const written = this.write(field.plan, held, type);
      return isLeftOut(field, held, written) ? undefined : written;
    };

    const byProperty = new Map(fields.map((field) => [String(field.key), field]));
    const others = options.excludeExtraneousValues === false ? Object.keys(instance) : [];
    const keysOfFields = new Set<string>();
    const plain: Fields = {};
    for (const property of rules.keysOf([...byProperty.keys(), ...others])) {
      const [field, key] = [byProperty.get(property), rules.nameOf(property)];
      if (field && keysOfFields.size === keysOfFields.add(key).size)
        throw within(property, sharedKey(key, 'another field'));
      const member = at(property, () =>
        field ? writeField(field, property) : memberToPlain(rules, instance, property, options),
      );
      if (member !== undefined) defineOwn(plain, key, member);
    }
    return plain;
  }
}

/** An undefined field has no member, unless reading would then fill in its default. */
function isLeftOut(field: FieldPlan, value: unknown, written: unknown): boolean {
  return value === undefined && written === null && field.default === undefined;
}

function sharedKey(key: string, rival: string): Fault {
  const reason = `In a plain object, this property and ${rival} would share the key ${describe(key)}.`;
  return new Fault('INVALID_TYPE', `${reason} Rename the property, or give it another key with @Expose({ name }).`);
}
