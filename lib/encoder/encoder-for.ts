import { checkOptions, invalidArgument } from '../errors/arguments';
import { describe } from '../errors/path';
import { RowcastError, throwIfAny } from '../errors/rowcast-error';
import { encodableClasses } from '../registry/metadata';
import { checkNaming } from '../registry/naming';
import { buildPlan } from '../registry/planner';
import { Scope } from '../registry/scope';
import type { Naming } from '../schema/naming';
import type { Row } from '../schema/row';
import { Schema } from '../schema/schema';
import { checkAliasList } from '../types/aliases';
import type { AnyClass } from '../types/plan';
import { cellType } from '../types/rows';
import { Type, type Infer, type TypeLike } from '../types/type';
import type { Encoder } from './encoder';
import { checkIterable } from './options';
import { PlanEncoder } from './plan-encoder';

/** Whatever tells how values are stored: a class, a type, a schema (whose values are `Row`s), or an encoder. */
export type Encodes = TypeLike | Schema | Encoder<unknown>;

/** The values that a class, type, schema or encoder stands for. */
export type ValueOf<X> = X extends Schema ? Row : X extends Encoder<infer T> ? T : Infer<X>;

/** The options of `registry.child`. */
export interface RegistryOptions {
  /** Names the columns of every class and `t.struct`. A class's own `naming` wins. Default: the parent's. */
  readonly naming?: Naming;
}

/** Holds the encodings of classes, and builds each encoder on first use. */
export class Registry {
  private encoders = new WeakMap<object, Encoder<unknown>>();
  private revision = 0;

  /** @internal */
  constructor(private readonly scope: Scope) {}

  /** Makes `type` the encoding of the class wherever it appears, over any decorator. Later encoders use it. */
  register<C extends AnyClass>(target: C, type: Type<NoInfer<Infer<C>>>): this {
    checkClass(target);
    if (!(type instanceof Type)) {
      throw new RowcastError(
        'INVALID_ARGUMENT',
        `register takes a type such as Injection.of(…), not ${describe(type)}.`,
      );
    }
    this.scope.register(target, type);
    return this;
  }

  /** Lets Kryo cells hold instances of a class that has no decorator. `name` is stored; default: the class's name. */
  registerKryo(target: AnyClass, name?: string, options?: { readonly aliases?: readonly string[] }): this {
    checkClass(target);
    const { aliases = [] } = checkOptions(options, ['aliases']);
    checkAliasList(aliases);
    this.scope.registerKryo(target, name, aliases);
    return this;
  }

  /** A registry that sees all registrations of this one, and whose own stay apart. */
  child(options?: RegistryOptions): Registry {
    const { naming } = checkOptions(options, ['naming']);
    checkNaming(naming);
    return new Registry(new Scope(this.scope, naming));
  }

  /** The encoder of a class, a type or a schema. It throws all problems of the type at once, before any data. */
  encoderFor<X extends Encodes>(source: X): Encoder<ValueOf<X>> {
    if (source instanceof PlanEncoder) return source;
    if (this.revision !== this.scope.revision) {
      this.revision = this.scope.revision;
      this.encoders = new WeakMap();
    }
    let encoder = this.encoders.get(source);
    if (encoder === undefined) {
      const { plan, problems } = buildPlan(source instanceof Schema ? cellType(source.type) : source, this.scope);
      throwIfAny(problems);
      this.encoders.set(source, (encoder = new PlanEncoder(plan)));
    }
    return encoder as Encoder<ValueOf<X>>;
  }

  /**
   * The problems of these classes, each with a path that starts at its class's name. Empty when all can be encoded.
   * Default: every class that is decorated or registered.
   */
  check(
    classes: Iterable<AnyClass> = new Set([...encodableClasses(), ...this.scope.registeredClasses()]),
  ): RowcastError[] {
    checkIterable(classes);
    return [...classes].flatMap((target) => {
      checkClass(target);
      return buildPlan(target, this.scope, target.name).problems;
    });
  }
}

/** The registrations of the default registry. */
export const defaultScope: Scope = new Scope();

/** The default registry. */
export const registry: Registry = new Registry(defaultScope);

/** The encoder of a class, a type or a schema, from the default registry. It is built once, on first use. */
export function encoderFor<X extends Encodes>(source: X): Encoder<ValueOf<X>> {
  return registry.encoderFor(source);
}

/** `encoderFor`, for the modules that also need the plan. */
export function toEncoder<X extends Encodes>(source: X): PlanEncoder<ValueOf<X>> {
  return registry.encoderFor(source) as PlanEncoder<ValueOf<X>>;
}

function checkClass(target: unknown): void {
  if (typeof target === 'function' && target.prototype !== undefined) return;
  throw invalidArgument('a class', target);
}
