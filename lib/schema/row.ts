import { invalidArgument } from '../errors/arguments';
import { describe } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { nearestNames } from './names';
import type { Schema } from './schema';
import type { Variant } from './variant/variant';

/**
 * A value in a row. Each Spark type has one lossless form:
 *
 * - boolean, string: the same; binary: `Uint8Array`; NULL: `null`
 * - tinyint, smallint, int, float, double: `number`; bigint: `bigint`
 * - decimal: a string with all digits of the scale, `'12.50'`
 * - date: `'2024-02-29'`; timestamp_ntz: `'2024-02-29T13:00:00.25'`; years outside 0 to 9999 as `+012345`, `-000001`
 * - timestamp, day-time interval: `bigint` microseconds; year-month interval: `number` of months
 * - time: `'09:30:00.25'`; variant: a `Variant`
 * - array: an array; map: a `Map`; struct: a `Row`; UDT: the form of its `sqlType`
 */
export type Cell = null | boolean | number | bigint | string | Uint8Array | Variant | Row | Cell[] | Map<Cell, Cell>;

/** One row of a table: a schema and a cell for each column. Cells are checked when an encoder takes the row. */
export class Row {
  constructor(
    /** The columns of this row. */
    readonly schema: Schema,
    /** The cells, in the order of the columns. */
    readonly values: readonly Cell[],
  ) {
    if (schema?.fields === undefined) throw invalidArgument('a Schema, then the cells', schema);
    if (!Array.isArray(values) || values.length !== schema.fields.length) {
      const reason = `A row of this schema takes an array of ${schema.fields.length} cells, not ${describe(values)}.`;
      throw new RowcastError('INVALID_ARGUMENT', reason);
    }
  }

  /** The cell in the column with this exact name, or at this index from 0. */
  get(nameOrIndex: string | number): Cell {
    if (typeof nameOrIndex === 'string') return this.values[indexOfColumn(this.schema, nameOrIndex)];
    if (nameOrIndex in this.values) return this.values[nameOrIndex];
    throw new RowcastError('UNRESOLVED_COLUMN', `No column ${nameOrIndex}: the row has ${this.values.length}, from 0.`);
  }

  /** The cells by column name. Nested rows become objects too, except as keys of maps. */
  toObject(): Record<string, unknown> {
    const entries = this.schema.fields.map(({ name }, index) => [name, withoutRows(this.values[index])]);
    const object = Object.fromEntries(entries);
    // Two columns with one name would lose a cell; the lookup names them.
    if (Object.keys(object).length < entries.length) this.schema.fields.forEach(({ name }) => this.get(name));
    return object;
  }
}

function indexOfColumn({ fields }: Schema, name: string): number {
  const index = fields.findIndex((field) => field.name === name);
  if (index < 0) {
    throw new RowcastError('UNRESOLVED_COLUMN', `No column is named ${describe(name)}. ${nearestNames(name, fields)}`);
  }
  if (fields.findLastIndex((field) => field.name === name) !== index) {
    throw new RowcastError('AMBIGUOUS_REFERENCE', `Several columns are named ${describe(name)}. Get them by index.`);
  }
  return index;
}

function withoutRows(cell: Cell): unknown {
  if (cell instanceof Row) return cell.toObject();
  if (Array.isArray(cell)) return cell.map(withoutRows);
  if (cell instanceof Map) return new Map(Array.from(cell, ([key, value]) => [key, withoutRows(value)]));
  return cell;
}
