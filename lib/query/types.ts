import type { Cell, Row } from '../schema/row';

// What the compiler knows of a query. Nothing here exists at run time.

declare const valueType: unique symbol;
declare const windowType: unique symbol;
declare const sortKey: unique symbol;
declare const noRows: unique symbol;

/** A computation that gives a `T` for each row. Get one from a callback's columns, or from an operator. */
export declare class Expr<T> {
  private constructor();
  /** Exists only for the compiler. A spread leaves a class's getter out, so `{ ...o, n }` is no `Expr`. */
  get [valueType](): T;
}

/** A function such as `rowNumber()`, which has a value only inside `over`. */
export interface WindowFunction<T> {
  readonly [windowType]: T;
}

/** An expression with a direction, from `asc` or `desc`. */
export interface SortOrder {
  readonly [sortKey]: true;
}

/** Marks an aggregate that is null when there are no rows. A group always has rows, so there it never is. */
export interface NoRows {
  readonly [noRows]: true;
}

/** `T`, or any form of NULL. */
export type Maybe<T> = T | null | undefined | NoRows;

/** `T` without its forms of NULL. */
export type Present<T> = Exclude<T, null | undefined | NoRows>;

/** The NULL that a `T` passes on to what is computed from it. */
export type Nulls<T> = T extends null | undefined ? null : T extends NoRows ? NoRows : never;

/** The type of an expression's values; for a value, its own type. */
export type TypeOf<X> = X extends Expr<infer T> ? T : X;

/** What may stand beside a column of `T`: a value that is not null, or another expression. */
export type Operand<T> = Present<T> | Expr<Maybe<Present<T>>>;

/** An `R` computed from the operands `X`: null when one of them is. The condition keeps this name out of results. */
export type From<X, R> = [X] extends [unknown] ? Expr<R | Nulls<TypeOf<X>>> : never;

/** A whole number, or an expression of them. */
export type Integer = number | Expr<Maybe<number>>;

/** An expression that is true, false or null. Only true keeps a row. */
export type Condition = Expr<Maybe<boolean>>;

/** When a row of one dataset is the partner of a row of another. */
export type JoinCondition<L, R> = (left: Column<L>, right: Column<R>) => Condition;

/** An expression with a property for each field of `T`, and nothing else. A tuple's can be destructured. */
export type Column<T> = Expr<T> & FieldsOf<Present<T>, Nulls<T>>;

type Fieldless = string | number | bigint | boolean | Date | ArrayBufferView | ReadonlyMap<unknown, unknown>;

type FieldsOf<T, Null> = [T] extends [Fieldless | ReadonlySet<unknown>]
  ? unknown
  : [T] extends [readonly unknown[]]
    ? number extends T['length']
      ? unknown
      : { readonly [I in keyof T]: Column<T[I] | Null> }
    : [T] extends [Row]
      ? { readonly [column: string]: Expr<Cell> }
      : string extends keyof T
        ? unknown
        : { readonly [K in DataKeys<T>]: Column<T[K] | Null> };

type DataKeys<T, K extends keyof T = keyof T> = K extends symbol
  ? never
  : unknown extends T[K]
    ? K
    : [T[K]] extends [(...args: never) => unknown]
      ? never
      : K;

/** What `select` and `agg` may return: an expression, or an object or a tuple of them, to any depth. */
export type Selection = Expr<unknown> | readonly [Selection, ...Selection[]] | NamedSelection;

/** A selection whose parts have names. */
export type NamedSelection = { readonly [name: string]: Selection };

/** The values of a selection. `Empty` is what an aggregate over no rows adds: null, unless rows are grouped. */
export type Result<S, Empty = never> = Selection extends S
  ? unknown
  : S extends Expr<infer T>
    ? Filled<T, Empty>
    : { -readonly [K in keyof S]: Result<S[K], Empty> };

type Filled<T, Empty> = T extends NoRows ? Empty : T;

/** What `orderBy` may return. A bare expression sorts ascending. */
export type Ordering = Expr<unknown> | SortOrder | readonly (Expr<unknown> | SortOrder)[];

/** The tags of a `t.union`. */
export type TagOf<T> = [T] extends [object]
  ? { [K in keyof T]-?: string extends T[K] ? never : Extract<T[K], string> }[keyof T]
  : never;

/** The variant of a `t.union` that has this tag. */
export type Tagged<T, Tag> = T extends unknown
  ? { [K in keyof T]-?: [T[K]] extends [Tag] ? T : never }[keyof T]
  : never;
