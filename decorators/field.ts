import { checkOptions } from '../lib/errors/arguments';
import { isPlainObject } from '../lib/types/guards';
import { Type, type Infer, type TypeLike } from '../lib/types/type';
import type { BareFieldDecorator, FieldDecorator, Frozen } from './field-check';
import { columnDecorator, FIELD_OPTIONS, missingParentheses } from './member';

/** How a field is stored. */
export interface FieldOptions<T = unknown> {
  /** The column's name. Default: the field's name. */
  readonly name?: string;
  /** Former names of the column. They are read, and never written. */
  readonly aliases?: readonly string[];
  /** Gives the value when the data has no such column. A null in the data stays a null. */
  readonly default?: () => T;
  /** The column's comment in Spark. */
  readonly comment?: string;
}

type Stored<X> = X extends undefined ? unknown : Infer<X>;

/** Adds nothing to `T`, but tells TypeScript 5 to expect literals. */
type Literal<T> = T & ('' | 0 | true);

// Without `const Default` and `Literal`, the compiler would widen the result of `default: () => 'small'` to string.
/** Makes a field or an accessor a column of this type. The field's TypeScript type must agree with it. */
export function Field<X extends TypeLike | undefined, const Default extends Frozen<Stored<X>> = never>(
  type: X,
  options?: FieldOptions<Default | NoInfer<Stored<X>> | Literal<NoInfer<Stored<X>>>>,
): X extends undefined ? BareFieldDecorator : FieldDecorator<Infer<X>>;
/** Makes a `string`, `number`, `bigint`, `boolean`, `Date` or `Uint8Array` a column. Needs `emitDecoratorMetadata`. */
export function Field<Default = never>(options?: FieldOptions<Default>): BareFieldDecorator<Default>;
export function Field(...given: [unknown?, FieldOptions?]): unknown {
  const [type, options] = given;
  if (typeof options === 'string' || (options as { kind?: string } | undefined)?.kind)
    throw missingParentheses('Field');
  // An object of types is a forgotten t.struct, which building the encoder reports.
  const isOptions = isPlainObject(type) && !Object.values(type).some((value) => value instanceof Type);
  if (isOptions) return columnDecorator(checkOptions(type, FIELD_OPTIONS));
  // A lone undefined is a class that a circular import has not delivered yet, and is reported as such.
  const isBare = type === undefined && given.length !== 1;
  return columnDecorator({ ...checkOptions(options, FIELD_OPTIONS), declared: isBare ? undefined : { type } });
}
