import { recordClass } from '../lib/registry/metadata';
import { kryo, kryoType } from '../lib/types/kryo';
import { nullable } from '../lib/types/nullable';
import type { AnyClass } from '../lib/types/plan';
import type { FieldOptions } from './field';
import type { CheckKryoField, FieldType, Member } from './field-check';
import { checkCall, columnDecorator, FIELD_OPTIONS, isOnClass } from './member';

/** On a field, `name` and `aliases` are the column's. On a class they are those in the bytes, and the only options. */
export interface KryoOptions<Nullable extends boolean = boolean> extends FieldOptions {
  /** Lets the field be null, which is stored as NULL, or undefined, which is stored in the cell. */
  readonly nullable?: Nullable;
}

/** A decorator, of either mode, for a class or a field. */
export interface KryoDecorator<Nullable> {
  (target: AnyClass, context?: { readonly kind: 'class' }): void;
  <Target, M extends Member>(
    target: Target,
    member: M & CheckKryoField<Nullable, FieldType<Target, M>>,
    descriptor?: unknown,
  ): void;
}

/** Stores a field, or a class wherever it appears, as one binary cell that keeps what Spark's types cannot. */
export function Kryo<Nullable extends boolean = false>(
  options: KryoOptions<Nullable> = {},
): KryoDecorator<NoInfer<Nullable>> {
  checkCall('Kryo', options, [...FIELD_OPTIONS, 'nullable']);
  const type = options.nullable ? nullable(kryoType({ keepsUndefined: true })) : kryo();
  const recordColumn = columnDecorator({ ...options, declared: { type } });
  return (target: unknown, member?: unknown, descriptor?: unknown) =>
    isOnClass(member)
      ? recordClass(target as AnyClass, { kryo: options, type: kryo() })
      : recordColumn(target, member, descriptor);
}
