import type { Table } from 'apache-arrow';
import type { RowcastError } from '../errors/rowcast-error';
import type { ResolveOptions } from '../schema/resolve';
import type { Row } from '../schema/row';
import type { Schema } from '../schema/schema';
import type { ReadOptions, WriteOptions } from './options';
import type { PlainOptions } from './plain/options';
import type { ShowOptions } from './show';

/** Moves values of `T` to and from rows, Arrow and plain objects. Get one from `encoderFor`. */
export interface Encoder<T> {
  /** The Spark schema of the encoded values. */
  readonly schema: Schema;
  /** Checks a value and gives it as a row. */
  toRow(value: T): Row;
  /** Builds a value from a row, whose columns are matched by name. */
  fromRow(row: Row, options?: ResolveOptions): T;
  /** Checks the values and gives them as an apache-arrow table. */
  toArrow(values: Iterable<T>, options?: WriteOptions<T>): Table;
  /** Builds values from an apache-arrow table, whose columns are matched by name. */
  fromArrow(table: Table, options?: ReadOptions): T[];
  /** Checks the values and gives them as the bytes of an Arrow IPC stream. */
  toIPC(values: Iterable<T>, options?: WriteOptions<T>): Uint8Array;
  /** Builds values from Arrow IPC bytes, in the stream or the file format. */
  fromIPC(bytes: Uint8Array | ArrayBuffer, options?: ReadOptions): T[];
  /** Checks a value and gives it as data that survives `JSON.stringify`. Honours class-transformer's decorators. */
  toPlain(value: T, options?: PlainOptions): unknown;
  /** Builds a checked value from JSON-shaped data. Honours class-transformer's decorators. */
  fromPlain(json: unknown, options?: PlainOptions): T;
  /** Every error in the value. Empty when it can be encoded. */
  validate(value: unknown): RowcastError[];
  /** Encodes and decodes each sample, and throws at the first path where the result differs. */
  verify(samples: Iterable<T>): void;
  /** The table that Spark's `show` prints for these values, with timestamps in UTC. */
  show(values: Iterable<T>, options?: ShowOptions): string;
}
