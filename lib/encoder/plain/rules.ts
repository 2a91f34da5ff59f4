// What @Expose, @Exclude, @Transform and @Type say of a class, read as class-transformer reads it.
import { TransformationType, type ExposeOptions, type TypeMetadata } from 'class-transformer';
import { asFault } from '../../errors/fault';
import type { AnyClass } from '../../types/plan';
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
    private readonly options: PlainOptions,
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
    const context = { key, type: this.direction, options: { ...this.options } as object };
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

/** Whether the class has any of the four decorators that could bear on these properties. */
export function isDecorated(target: AnyClass, properties: readonly string[]): boolean {
  const store = decoratorStore();
  const hasOwnRule = (property: string): boolean =>
    store.findTypeMetadata(target, property) !== undefined ||
    [READING, WRITING].some((direction) => store.findTransformMetadatas(target, property, direction).length > 0);
  return (
    store.getStrategy(target) === 'excludeAll' ||
    store.getExposedMetadatas(target).length + store.getExcludedMetadatas(target).length > 0 ||
    properties.some(hasOwnRule)
  );
}

/** The member that `@Type(…, { discriminator })` gives the plain form of this instance. */
export function labelOf(type: NamedType | undefined, value: object): [key: string, name: string] | undefined {
  const { property, subTypes } = type?.metadata.options?.discriminator ?? {};
  const subType = subTypes?.find((candidate) => candidate.value === value.constructor);
  return subType && [property!, subType.name];
}
