import type { NumberArray, Read } from '../../columns/vector';
import type { Write } from '../../columns/writers/column';
import type { Cell } from '../../schema/row';

/** Checks a value and gives its cell. */
export type ToCell = (value: unknown) => Cell;

/** Where a field's values come from: a function, or an array that holds them as they are. */
export type FieldSource = Read | NumberArray;

/** The three walks over a struct's fields. Each takes one function for each field, in order. */
export interface StructLoops {
  writer(parts: readonly Write[]): Write;
  cells(parts: readonly ToCell[]): (value: unknown) => Cell[];
  reader(parts: readonly FieldSource[]): Read;
}
