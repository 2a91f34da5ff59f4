// What @Expose, @Exclude, @Transform and @Type say of a class, read as class-transformer reads it.
import { TransformationType, type ExposeOptions, type TypeMetadata } from 'class-transformer';
import { asFault } from '../../errors/fault';
import type { AnyClass, FieldPlan, StructPlan } from '../../types/plan';
import type { PlainOptions } from './options';
import { decoratorStore } from './store';

export const { PLAIN_TO_CLASS: READING, CLASS_TO_PLAIN: WRITING } = TransformationType;

/** What `@Type` names for one value: a class or `String`, `Number`, `Boolean`, `Date`, `Buffer`. */
export interface NamedType {
  readonly target: unknown;
  readonly metadata: TypeMetadata;
}

/** The decorators of one class, in one direction, under the options of one call. */
export class Rules {
  private readonly store = decoratorStore();
  private readonly exposed: readonly string[];
  private readonly excluded: ReadonlySet<string>;
  private readonly propertiesByName = new Map<string | undefined, string>();

  constructor(
    private readonly target: AnyClass,
    private readonly direction: TransformationType,
    readonly options: PlainOptions,
  ) {
    const exposed = this.store.getExposedProperties(target, direction);
    this.exposed = direction === READING ? exposed.map((property) => this.nameOf(property)) : exposed;
    this.excluded = new Set(this.store.getExcludedProperties(target, direction));
    for (const { options, propertyName } of this.store.getExposedMetadatas(target).reverse())
      this.propertiesByName.set(options?.name, propertyName!);
  }

  /** Of a source with these keys, the ones that pass, and then the exposed ones that it lacks. */
  keysOf(own: readonly string[]): string[] {
    const offered = this.store.getStrategy(this.target) === 'excludeAll' ? [] : own;
    return [...new Set([...offered, ...this.exposed])].filter(
      (key) => !this.excluded.has(key) && this.applies(this.store.findExposeMetadata(this.target, key)?.options),
    );
  }

  /** For plain data with these keys, the key that each property is read from. */
  sourcesOf(own: readonly string[]): Map<string, string> {
    return new Map(this.keysOf(own).map((key) => [this.propertiesByName.get(key) ?? key, key]));
  }

  /** The key that a property is written under. */
  nameOf(property: string): string {
    return this.store.findExposeMetadata(this.target, property)?.options?.name || property;
  }

  typeOf(property: string, object: object): NamedType | undefined {
    const metadata = this.store.findTypeMetadata(this.target, property);
    if (metadata === undefined) return undefined;
    const { typeFunction, reflectedType } = metadata;
    return { metadata, target: typeFunction ? typeFunction({ newObject: {}, object, property }) : reflectedType };
  }

  /** The property's `@Transform`s as one function. Undefined when none applies. */
  transformOf(key: string): ((value: unknown, obj: object) => unknown) | undefined {
    const all = this.store.findTransformMetadatas(this.target, key, this.direction);
    const transforms = all.filter(({ options }) => this.applies(options));
    if (transforms.length === 0) return undefined;
    const context = { key, type: this.direction, options: this.options as object };
    return (first, obj) => {
      try {
        return transforms.reduce((value, { transformFn }) => transformFn({ value, obj, ...context }), first);
      } catch (thrown) {
        throw asFault(thrown, 'USER_CODE_FAILED', "The property's @Transform");
      }
    };
  }

  private applies({ groups, since, until }: ExposeOptions = {}): boolean {
    const { groups: chosen = [], version } = this.options;
    if (version !== undefined && ((since && version < since) || (until && version >= until))) return false;
    if (groups === undefined) return true;
    return chosen.length === 0 ? groups.length === 0 : chosen.some((group) => groups.includes(group));
  }
}

const decorated = new WeakMap<StructPlan, boolean>();

/** Undefined where the fields are all that counts: for any struct but a class, and a class with no such decorator. */
export function rulesFor(plan: StructPlan, direction: TransformationType, options: PlainOptions): Rules | undefined {
  if (plan.shape.kind !== 'class') return undefined;
  const { target } = plan.shape;
  if (!decorated.has(plan)) decorated.set(plan, isDecorated(target, plan.fields));
  const isNeeded = decorated.get(plan) || options.excludeExtraneousValues === false;
  return isNeeded ? new Rules(target, direction, options) : undefined;
}

function isDecorated(target: AnyClass, fields: readonly FieldPlan[]): boolean {
  const store = decoratorStore();
  const hasRule = (key: string): unknown =>
    store.findTypeMetadata(target, key) ??
    [READING, WRITING].find((way) => store.findTransformMetadatas(target, key, way)[0]);
  const listed = store.getExposedMetadatas(target).length + store.getExcludedMetadatas(target).length;
  return (
    listed > 0 ||
    store.getStrategy(target) === 'excludeAll' ||
    fields.some(({ key }) => hasRule(String(key)) !== undefined)
  );
}

/** The member that `@Type(…, { discriminator })` gives the plain form of this instance. */
export function labelOf(type: NamedType | undefined, value: object): [key: string, name: string] | undefined {
  const { property, subTypes } = type?.metadata.options?.discriminator ?? {};
  const subType = subTypes?.find((candidate) => candidate.value === value.constructor);
  return subType && [property!, subType.name];
}
