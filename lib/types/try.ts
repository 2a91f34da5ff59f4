import { checkArity } from '../errors/arguments';
import { lightError } from './leaves';
import { struct } from './struct';
import type { Infer, Type, TypeLike } from './type';
import { DEFAULT_TAG_COLUMN, union } from './union';

/** The result of something that may have thrown. */
export type Try<T, E = Error> = { _type: 'Success'; value: T } | { _type: 'Failure'; exception: E };

/** Builds and matches the values of `t.try`. */
export const Try = {
  /** A result. */
  success: <T, E = never>(value: T): Try<T, E> => ({ _type: 'Success', value }),
  /** An error in place of a result. */
  failure: <E, T = never>(exception: E): Try<T, E> => ({ _type: 'Failure', exception }),
  /** Runs `action` now and keeps what it returns or throws. What is not an `Error` becomes the cause of one. */
  of<T>(action: () => T): Try<T> {
    try {
      return Try.success(action());
    } catch (thrown) {
      return Try.failure(thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown }));
    }
  },
  /** Calls the function for the outcome that `value` has. */
  match: <T, E, Result>(
    value: Try<T, E>,
    cases: { success(value: T): Result; failure(exception: E): Result },
  ): Result => (value._type === 'Success' ? cases.success(value.value) : cases.failure(value.exception)),
};

/** A `Try`, in the columns `_type`, `exception` and `value`. The error's type is `t.lightError` unless given. */
export function tryOf<X extends TypeLike, E extends TypeLike = typeof lightError>(
  value: X,
  error?: E,
): Type<Try<Infer<X>, Infer<E>>> {
  checkArity('t.try', 2, arguments.length);
  return union(DEFAULT_TAG_COLUMN, {
    Success: struct({ value }),
    Failure: struct({ exception: error ?? lightError }),
  }) as never;
}
