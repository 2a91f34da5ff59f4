import type { PlanEncoder } from '../encoder/plan-encoder';
import { READ_OPTIONS, type ReadOptions } from '../encoder/options';
import { toEncoder, type Encodes, type ValueOf } from '../encoder/encoder-for';
import { SHOW_OPTIONS, type ShowOptions } from '../encoder/show';
import { oneByOne } from '../encoder/streaming';
import { checkOptions, invalidArgument } from '../errors/arguments';
import type { Row } from '../schema/row';
import type { Schema } from '../schema/schema';
import { checkCount, checkName, checkText, signalOf, type ActionOptions } from './arguments';
import type { Connection } from './connection';
import { DatasetWriter } from './dataset-writer';
import { columnOf, pickFields, type FieldName, type Selected } from './fields';
import type { SqlParameters } from './parameters';
import type { Relation } from './protocol';
import { boundFilter, countOf, filter, limited, project, shown, sort } from './relations';
import { query, schemaOf, type Decoding } from './results';
import { once, type LazyRelation } from './lazy-relation';
import { upload, uploadLimits } from './upload';
import { createView } from './views';

/** A field to sort by: its name for ascending order, or its name and a direction. */
export type SortKey<T> = FieldName<T> | readonly [FieldName<T>, 'asc' | 'desc'];

/** A table in Spark whose rows are read as `T`. It is a plan: each action runs it anew, and nothing changes it. */
export class Dataset<T> implements AsyncIterable<T> {
  readonly #connection: Connection;
  readonly #relation: LazyRelation;
  // Not a Decoding<T>, which would keep a Dataset<Cat> from being a Dataset<Animal>.
  readonly #decoding: Decoding<unknown>;

  /** @internal */
  constructor(connection: Connection, relation: LazyRelation, decoding: Decoding<T> = {}) {
    this.#connection = connection;
    this.#relation = relation;
    this.#decoding = decoding as Decoding<unknown>;
  }

  /** Reads the same rows as a class, a type or an encoder. Columns are matched by name when an action runs. */
  as<X extends Encodes>(type: X, options?: ReadOptions): Dataset<ValueOf<X>> {
    return new Dataset(this.#connection, this.#relation, {
      encoder: toEncoder(type),
      options: checkOptions(options, READ_OPTIONS),
    });
  }

  /** Reads the same rows as `Row`s. */
  toDF(): Dataset<Row> {
    return new Dataset(this.#connection, this.#relation);
  }

  /** Keeps the rows for which a SQL condition holds. It names columns, and takes values through markers. */
  where(condition: string, parameters?: SqlParameters): Dataset<T> {
    checkText('the condition', condition);
    if (parameters === undefined) return this.#derive((input) => filter(input, condition));
    return this.#derive(boundFilter(this.#connection.server, condition, parameters));
  }

  /** Keeps these fields. A class's instances become plain objects. */
  select<K extends FieldName<T>>(...fields: [K, ...K[]]): Dataset<Selected<T, K>> {
    if (fields.length === 0) throw invalidArgument('at least one field to select', fields);
    const { encoder, options } = this.#decoding;
    const columns = [...new Set(fields)].map((field) => columnOf(encoder, field));
    const decoding = { encoder: encoder && pickFields(encoder, fields), options };
    return this.#derive((input) => project(input, columns), decoding);
  }

  /** Sorts by these fields. As in Spark, nulls count as the smallest values. */
  orderBy(...keys: [SortKey<T>, ...SortKey<T>[]]): Dataset<T> {
    if (keys.length === 0) throw invalidArgument('at least one field to sort by', keys);
    const order = keys.map((key) => {
      const [field, direction] = Array.isArray(key) ? key : [key, 'asc'];
      if (direction !== 'asc' && direction !== 'desc') throw invalidArgument('"asc" or "desc"', direction);
      return { column: columnOf(this.#decoding.encoder, field), isDescending: direction === 'desc' };
    });
    return this.#derive((input) => sort(input, order));
  }

  /** Keeps the first `count` rows. */
  limit(count: number): Dataset<T> {
    const limit = checkCount('the limit', count);
    return this.#derive((input) => limited(input, limit));
  }

  /**
   * Brings every row to this process, calls `fn` on it, and sends the results back as `type`. That happens once, at
   * the first action. JavaScript does not run on Spark's executors: use `sql` for work that should.
   */
  map<X extends Encodes>(fn: (value: T) => ValueOf<X> | PromiseLike<ValueOf<X>>, type: X): Dataset<ValueOf<X>> {
    if (typeof fn !== 'function') throw invalidArgument('a function to map with', fn);
    const encoder = toEncoder(type);
    const mapped = once(async (signal) => {
      const limits = await uploadLimits(this.#connection, signal);
      return upload(this.#connection, encoder, mapEach(this.batches({ signal }), fn), { signal }, limits);
    });
    return new Dataset(this.#connection, mapped, { encoder });
  }

  /** The columns as Spark sees them, whatever `T` is. It reads no rows. */
  async schema(options?: ActionOptions): Promise<Schema> {
    const signal = signalOf(options);
    return schemaOf(this.#connection, await this.#relation(signal), signal);
  }

  /** The values, an array at a time, in bounded memory. Leaving the loop cancels the query. */
  async *batches(options?: ActionOptions): AsyncGenerator<T[], void, undefined> {
    const signal = signalOf(options);
    yield* query(this.#connection, await this.#relation(signal), this.#decoding as Decoding<T>, signal);
  }

  /** The values one by one, in bounded memory. Leaving the loop cancels the query. */
  values(options?: ActionOptions): AsyncIterable<T> {
    return { [Symbol.asyncIterator]: () => oneByOne(this.batches(options)) };
  }

  /** The same as `values()`. */
  [Symbol.asyncIterator](): AsyncIterator<T> {
    return oneByOne(this.batches());
  }

  /** All the values at once. */
  async collect(options?: ActionOptions): Promise<T[]> {
    const all: T[] = [];
    for await (const batch of this.batches(options)) for (const value of batch) all.push(value);
    return all;
  }

  /** The first value, or undefined when there is none. */
  async first(options?: ActionOptions): Promise<T | undefined> {
    // onInvalid may take out the first row, and then the answer lies further on.
    for await (const [value] of (this.#decoding.options?.onInvalid ? this : this.limit(1)).batches(options)) {
      return value;
    }
    return undefined;
  }

  /** The number of rows, counted by Spark. */
  async count(options?: ActionOptions): Promise<number> {
    return Number(await this.#onlyCell(countOf, options));
  }

  /** The text that Spark's `show` prints, with timestamps in the session's time zone. It prints nothing itself. */
  async show(options: ShowOptions & ActionOptions = {}): Promise<string> {
    const { signal } = checkOptions(options, [...SHOW_OPTIONS, 'signal']);
    return String(await this.#onlyCell((input) => shown(input, options), { signal }));
  }

  /** Gives the dataset a name that `sql` and `table` know, until the session ends. */
  async createOrReplaceTempView(name: string, options?: ActionOptions): Promise<void> {
    const signal = signalOf(options);
    await createView(this.#connection, checkName(name), await this.#relation(signal), signal);
  }

  /** Writes the rows to files or to a table, on the cluster. */
  get write(): DatasetWriter<T> {
    return new DatasetWriter(this.#connection, this.#relation, this.#decoding.encoder as PlanEncoder<T> | undefined);
  }

  #derive<U = T>(step: (input: Relation) => Relation, decoding = this.#decoding): Dataset<U> {
    return new Dataset(this.#connection, async (signal) => step(await this.#relation(signal)), decoding as Decoding<U>);
  }

  async #onlyCell(step: (input: Relation) => Relation, options: ActionOptions | undefined): Promise<unknown> {
    const [row] = await this.#derive<Row>(step, {}).collect(options);
    return row.get(0);
  }
}

/**
 * The result of `sql`. Its statement runs once: when it is awaited, or else at the first action on it or on a dataset
 * made from it. For a query that is only the analysis; a command such as INSERT takes effect then.
 */
export class SqlDataset extends Dataset<Row> implements PromiseLike<Dataset<Row>> {
  readonly #relation: LazyRelation;

  /** @internal */
  constructor(connection: Connection, relation: LazyRelation) {
    super(connection, relation);
    this.#relation = relation;
  }

  /** Runs the statement, unless it has run, and gives its result. */
  async run(options?: ActionOptions): Promise<Dataset<Row>> {
    const signal = signalOf(options);
    await this.#relation(signal);
    return this.toDF();
  }

  /** Calls `run`, so that `await spark.sql('DROP TABLE …')` does what it says. */
  then<A = Dataset<Row>, B = never>(
    onDone?: ((result: Dataset<Row>) => A | PromiseLike<A>) | null,
    onFailed?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.run().then(onDone, onFailed);
  }
}

async function* mapEach<T, U>(batches: AsyncIterable<T[]>, fn: (value: T) => U | PromiseLike<U>): AsyncGenerator<U> {
  for await (const batch of batches) for (const value of batch) yield fn(value);
}
