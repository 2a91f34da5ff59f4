import type { Dataset } from 'rowcast/spark';
import type { RandomCondition } from '../../query/random';

const CONDITIONS_TO_A_QUERY = 50;

/** For each condition, the ids of the rows for which the server says that it holds. */
export async function verdictsOf(rows: Dataset<unknown>, conditions: readonly RandomCondition[]): Promise<number[][]> {
  const verdicts: number[][] = [];
  for (let from = 0; from < conditions.length; from += CONDITIONS_TO_A_QUERY) {
    const some = conditions.slice(from, from + CONDITIONS_TO_A_QUERY);
    const results = await rows.select((row) => [row.id, ...some.map(({ on }) => on(row))]).collect();
    verdicts.push(...some.map((_, at) => ascending(results.filter((cells) => cells[at + 1]).map(([id]) => id))));
  }
  return verdicts;
}

/** The ids that a reader or a dataset of ids gives, in order. */
export async function idsIn(rows): Promise<number[]> {
  const ids: number[] = [];
  for await (const batch of rows.select((row) => row.id).batches()) ids.push(...batch);
  return ascending(ids);
}

const ascending = (ids: number[]) => ids.sort((a, b) => a - b);
