// delta-rs, as a judge for the specs and a peer for the benchmark.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { pythonWith } from './python';

const PACKAGES = ['deltalake==1.7.0', 'pyarrow==26.0.1'];

/** Evaluates one Python expression a line, and prints its value as JSON. */
const SERVE = `
import json, sys
import pyarrow
from deltalake import DeltaTable, QueryBuilder, write_deltalake

def query(table, sql):
    return pyarrow.table(QueryBuilder().register("t", table).execute(sql).read_all()).to_pylist()

for line in sys.stdin:
    expression, names = json.loads(line)
    try:
        answer = {"value": eval(expression, {**globals(), **names})}
    except BaseException as error:
        answer = {"error": repr(error)}
    print(json.dumps(answer, default=str), flush=True)
`;

export interface DeltaRs {
  /** `names` become variables of the expression. */
  run<T>(expression: string, names?: Record<string, unknown>): Promise<T>;
  stop(): void;
}

export function startDeltaRs(): DeltaRs {
  const python = spawn(pythonWith('delta', PACKAGES), ['-X', 'utf8', '-W', 'ignore', '-c', SERVE], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  return {
    async run(expression, names = {}) {
      python.stdin.write(`${JSON.stringify([expression, names])}\n`);
      const { value, error } = JSON.parse((await answers.next()).value);
      if (error !== undefined) throw new Error(`delta-rs failed at ${expression}: ${error}`);
      return value;
    },
    stop: () => void python.stdin.end(),
  };
}
