import type { Batch, Read } from '../columns/vector';
import { BatchDecoder } from '../encoder/batch-decoder';
import type { ReadOptions } from '../encoder/options';
import type { Root } from '../encoder/root';
import { invalidArgument } from '../errors/arguments';
import { asFault } from '../errors/fault';
import { RowcastError } from '../errors/rowcast-error';
import { resolve, type ResolveOptions, type StructMatch } from '../schema/resolve';
import type { Schema } from '../schema/schema';
import { label } from './errors';
import { canEvaluate } from './evaluate/evaluator';
import { rowFilter, valueReader, type Places } from './evaluate/rows';
import { mayMatch, type Summaries } from './evaluate/summaries';
import { isStored, node, nodesOf, rowOf, type Expression } from './expression';
import { placeOf, prunedTo, type Place } from './places';
import { BOOLEAN } from './plans';
import { conditionOf, selectionOf } from './steps';

/** A condition on the rows, or the most rows that may pass. */
type Step = Expression | number;

/** A query that needs no Spark: conditions and limits in their order, and a selection. Each method gives a new one. */
export class Scan {
  private constructor(
    readonly root: Root,
    /** What each row becomes. It and the conditions are all in terms of the root's row. */
    readonly output: Expression,
    readonly steps: readonly Step[],
  ) {}

  static of(root: Root): Scan {
    return new Scan(root, rowOf(root.plan), []);
  }

  where(callback: unknown): Scan {
    const condition = conditionOf('where', callback, [this.output], ['window']);
    const advice = 'comparisons, isIn, between, null tests and string tests, under and, or and not';
    checkRunsHere('where', condition, canEvaluate, advice);
    return new Scan(this.root, this.output, [...this.steps, condition]);
  }

  select(callback: unknown): Scan {
    const output = selectionOf('select', callback, this.output);
    const isPlain = (part: Expression): boolean => isStored(part) || part.kind === 'literal' || part.kind === 'struct';
    checkRunsHere('select', output, isPlain, 'columns, nested fields and constants');
    return new Scan(this.root, output, this.steps);
  }

  limit(count: number): Scan {
    if (!Number.isSafeInteger(count) || count < 0) throw invalidArgument('a whole number from 0 as the limit', count);
    return new Scan(this.root, this.output, [...this.steps, count]);
  }

  get conditions(): Expression[] {
    return this.steps.filter((step) => typeof step !== 'number');
  }

  /** The most rows that it can give. */
  get mostRows(): number {
    return Math.min(...this.steps.filter((step) => typeof step === 'number'));
  }

  /** What a row must meet to count at all. A row that fails only after a limit has used that limit up. */
  get skipCondition(): Expression | undefined {
    const end = this.steps.findIndex((step) => typeof step === 'number');
    const [first, ...others] = this.conditions.slice(0, end < 0 ? undefined : end);
    return first && others.reduce((all, next) => node('and', BOOLEAN, { kind: 'and' }, [all, next]), first);
  }

  /**
   * Whether any row may match, from some of the data's columns alone: those of a partition, before its file is opened.
   * The paths that `summaries` gets are in `known`.
   */
  mayMatchGiven(known: Schema, summaries: Summaries, options?: ResolveOptions): boolean {
    const condition = this.skipCondition;
    if (condition === undefined || this.root.schema.type.positional) return true;
    const { match, problems } = resolve(this.root.schema.type, known.type, options);
    // Whoever opens the file reports the problem.
    if (problems.some(({ code }) => code !== 'UNRESOLVED_COLUMN')) return true;
    const places = (column: Expression): Place | undefined => {
      const place = placeOf(column, match);
      return place.kind === 'stored' && place.path.length > 0 ? place : undefined;
    };
    return mayMatch(condition, places, summaries);
  }
}

function checkRunsHere(step: string, root: Expression, isKnown: (part: Expression) => boolean, known: string): void {
  const unknown = nodesOf([root]).findLast((part) => !isKnown(part));
  if (unknown === undefined) return;
  const reason = `A reader's ${step} takes ${known}, but not ${label(unknown)}. Run this query on Spark, with rowcast/spark.`;
  throw new RowcastError('UNSUPPORTED_FEATURE', reason);
}

/** A scan, matched to data of one schema. It throws at once when that schema cannot be read. */
export class BoundScan<T> {
  /** What must be fetched and decoded: the part of the schemas' match that the scan looks at. */
  readonly match: StructMatch;
  /** The indexes of the data's columns in `match`. */
  readonly columns: number[];
  readonly decoder: BatchDecoder<T>;
  private readonly skipCondition: Expression | undefined;
  private readonly known = new Map<Expression, Place>();

  /** Without `buildsValues`, rows are only counted, and only the columns of the conditions are needed. */
  constructor(
    readonly scan: Scan,
    source: Schema,
    readonly options: ReadOptions = {},
    buildsValues = true,
  ) {
    this.decoder = new BatchDecoder<T>(scan.root, source, options);
    this.skipCondition = scan.skipCondition;
    const used = nodesOf([...scan.conditions, ...(buildsValues ? [scan.output] : [])], isStored).filter(isStored);
    this.match = prunedTo(this.decoder.match, used.map(this.places));
    this.columns = this.match.fields.flatMap((field) => (field ? [field.index] : [])).sort((a, b) => a - b);
  }

  readonly places: Places = (column) => {
    if (!this.known.has(column)) this.known.set(column, placeOf(column, this.decoder.match));
    return this.known.get(column)!;
  };

  /** False only if none of the rows that the summaries describe can count. */
  mayMatch(summaries: Summaries): boolean {
    return this.skipCondition === undefined || mayMatch(this.skipCondition, this.places, summaries);
  }
}

/** One pass over the data. It keeps count of the limits, from file to file. */
export class ScanPass {
  /** For each step, how many more rows may pass it. */
  private readonly room: number[];

  constructor(private readonly scan: Scan) {
    this.room = scan.steps.map((step) => (typeof step === 'number' ? step : Infinity));
  }

  /** Whether a limit is used up, so that no further row can match. */
  get isDone(): boolean {
    return this.room.includes(0);
  }

  /** The values of the rows that match. `firstRow` is the index of the batch's first row in its file, for errors. */
  values<T>(bound: BoundScan<T>, batch: Batch, firstRow: number): T[] {
    const { output, steps } = this.scan;
    if (steps.length === 0 && output.kind === 'row') return bound.decoder.decode(batch, firstRow);
    const values: T[] = [];
    let read: Read | undefined;
    this.walk(bound, batch, firstRow, (index) => {
      values.push((read ??= valueReader(output, bound.places, batch))(index) as T);
    });
    return values;
  }

  count(bound: BoundScan<unknown>, batch: Batch, firstRow: number): number {
    let count = 0;
    this.walk(bound, batch, firstRow, () => count++);
    return count;
  }

  /** A row that `onInvalid` takes out uses up no limit. */
  private walk(bound: BoundScan<unknown>, batch: Batch, firstRow: number, keep: (index: number) => void): void {
    const { room } = this;
    const tests = this.scan.steps.map((step) =>
      typeof step === 'number' ? step : rowFilter(step, bound.places, batch),
    );
    for (let index = 0, isDone = this.isDone; index < batch.length && !isDone; index++) {
      let passed = 0;
      try {
        for (const test of tests) {
          if (typeof test !== 'number' && !test(index)) break;
          passed++;
        }
        if (passed === tests.length) keep(index);
      } catch (thrown) {
        const error = asFault(thrown).toError(firstRow + index);
        if (bound.options.onInvalid === undefined) throw error;
        bound.options.onInvalid(error);
        continue;
      }
      while (passed > 0) if (--room[--passed] === 0) isDone = true;
    }
  }
}
