import { checkArity } from '../errors/arguments';
import { struct } from './struct';
import type { Infer, Type, TypeLike } from './type';
import { DEFAULT_TAG_COLUMN, union } from './union';

/** One of two values. */
export type Either<L, R> = { _type: 'Left'; left: L } | { _type: 'Right'; right: R };

/** Builds and matches the values of `t.either`. */
export const Either = {
  /** The left alternative. */
  left: <L, R = never>(left: L): Either<L, R> => ({ _type: 'Left', left }),
  /** The right alternative. */
  right: <R, L = never>(right: R): Either<L, R> => ({ _type: 'Right', right }),
  /** Calls the function for the side that `value` has. */
  match: <L, R, Result>(value: Either<L, R>, cases: { left(left: L): Result; right(right: R): Result }): Result =>
    value._type === 'Left' ? cases.left(value.left) : cases.right(value.right),
};

/** An `Either`, in the columns `_type`, `left` and `right`. */
export function either<L extends TypeLike, R extends TypeLike>(left: L, right: R): Type<Either<Infer<L>, Infer<R>>> {
  checkArity('t.either', 2, arguments.length);
  return union(DEFAULT_TAG_COLUMN, { Left: struct({ left }), Right: struct({ right }) }) as never;
}
