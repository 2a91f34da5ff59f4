import { at, Fault, within, wrongType } from '../../errors/fault';
import { describe } from '../../errors/path';
import { isDate } from '../../types/guards';
import { entriesOf } from '../../types/maps';
import type { SpelledPlan } from '../../types/plain-form';
import type { FieldPlan, Fields, MapPlan, Plan, StructPlan, UnionPlan } from '../../types/plan';
import { checkShape, getField, isAbsent, stepTo } from '../../types/shape';
import { cellWriter } from '../cells';
import { keyCheckFor } from '../map-keys';
import { checkDistinct } from '../set-elements';
import { isJsonShaped } from './json';
import { leafToPlain, leafUnder } from './leaves';
import type { PlainOptions } from './options';
import { labelOf, rulesFor, WRITING, type NamedType, type Rules } from './rules';
import { memberToPlain, untypedToPlain } from './untyped';

const SCALARS: readonly unknown[] = [undefined, String, Number, Boolean, Date];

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

  private writeMapped(plan: SpelledPlan, value: unknown, type?: NamedType): unknown {
    if (plan.plain !== undefined) {
      cellWriter(plan)(value);
      return plan.plain.write(value);
    }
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
    // A field that is undefined writes no member, yet would read the tag as its own.
    const rules = rulesFor(variant, WRITING, this.options);
    const isField = variant.fields.some(
      (field) => field.key === plan.tagColumn && (rules?.nameOf(field.key) ?? field.key) === key,
    );
    if ((isField || Object.hasOwn(members, key)) && members[key] !== name)
      throw sharedKey(key, key, `the tag ${describe(name)}`);
    return { [key]: name, ...members };
  }

  private writeStruct(plan: StructPlan, value: unknown): unknown {
    checkShape(plan, value);
    const { shape, fields } = plan;
    const byName = new Map(fields.map((field) => [String(stepTo(shape, field)), field]));
    if (shape.kind === 'tuple' || (shape.kind === 'row' && byName.size < fields.length))
      return fields.map((field) =>
        at(stepTo(shape, field), () => this.write(field.plan, getField(shape, field, value))),
      );

    const rules = rulesFor(plan, WRITING, this.options);
    const others = this.options.excludeExtraneousValues === false ? Object.keys(value) : [];
    const keysOfFields = new Set<string>();
    const members: [string, unknown][] = [];
    for (const name of rules?.keysOf([...byName.keys(), ...others]) ?? byName.keys()) {
      const [field, key] = [byName.get(name), rules?.nameOf(name) ?? name];
      if (field && keysOfFields.size === keysOfFields.add(key).size) throw sharedKey(name, key, 'another field');
      const member = at(name, () =>
        field
          ? this.writeField(field, getField(shape, field, value), value, rules)
          : memberToPlain(rules!, value as Fields, name),
      );
      if (member !== undefined) members.push([key, member]);
    }
    return Object.fromEntries(members);
  }

  private writeField(field: FieldPlan, held: unknown, owner: object, rules?: Rules): unknown {
    const [transform, type] = [rules?.transformOf(field.key as string), rules?.typeOf(field.key as string, owner)];
    const value = transform ? transform(held, owner) : held;
    if (!Object.is(value, held)) {
      cellWriter(field.plan)(held);
      return untypedToPlain(value, type, this.options);
    }
    const written = this.write(field.plan, held, type);
    // An undefined field has no member, unless reading would then fill in its default.
    return held === undefined && written === null && field.default === undefined ? undefined : written;
  }
}

function sharedKey(property: string, key: string, rival: string): Fault {
  const reason = `In a plain object, this property and ${rival} would share the key ${describe(key)}.`;
  return within(property, new Fault('INVALID_TYPE', `${reason} Rename it, or give it a key with @Expose({ name }).`));
}
