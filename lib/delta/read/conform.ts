import { constantSummary, type Path, type Summaries, type Summary } from '../../columns/summary';
import type { Batch, Vector } from '../../columns/vector';
import { bindReader } from '../../encoder/read';
import type { StoredTable } from '../../files/read/table';
import type { Rows } from '../../query/scan';
import type { Match, StructMatch } from '../../schema/resolve';
import type { Schema } from '../../schema/schema';
import { leafPlan } from '../../types/leaves';
import type { Link } from './links';

/** A data file as if it had the table's schema: its names, its order, its types, and its partition columns. */
export function conformed(file: StoredTable, schema: Schema, link: Link): StoredTable {
  async function* conformAll(batches: AsyncIterable<Rows>): AsyncGenerator<Rows> {
    for await (const rows of batches) yield { ...rows, batch: conform(rows.batch, link) as Batch };
  }
  return {
    ...file,
    schema,
    async plan({ match, mayMatch, sieve, mostRows }) {
      const plan = await file.plan({
        match: storedMatch(match, link) as StructMatch,
        mayMatch: mayMatch && ((stored) => mayMatch((path) => summaryAt(path, link, stored))),
        sieve: sieve && {
          match: storedMatch(sieve.match, link) as StructMatch,
          narrow: (batch) => sieve.narrow(conform(batch, link) as Batch),
        },
        mostRows,
      });
      return { ...plan, batches: () => conformAll(plan.batches()) };
    },
  };
}

/** What is wanted of the table's columns, in terms of the file's. */
function storedMatch(match: Match, link: Link): Match {
  if (link.kind !== 'nested') return match;
  const [first, second] = link.parts;
  switch (match.kind) {
    case 'array':
      return { ...match, element: storedMatch(match.element, first.link) };
    case 'map':
      return { ...match, key: storedMatch(match.key, first.link), value: storedMatch(match.value, second.link) };
    case 'struct': {
      const fields = match.fields.map((field) => {
        const part = field && link.parts[field.index];
        return part && part.index >= 0 ? { index: part.index, match: storedMatch(field.match, part.link) } : undefined;
      });
      return { ...match, fields };
    }
    default:
      return match;
  }
}

function summaryAt(path: Path, root: Link, stored: Summaries): Summary | undefined {
  const storedPath: number[] = [];
  let link = root;
  for (const index of path) {
    if (link.kind !== 'nested') break;
    storedPath.push(link.parts[index].index);
    link = link.parts[index].link;
  }
  if (link.kind === 'constant') return constantSummary(link.cell);
  const summary = stored(storedPath);
  // Bounds are of the file's own type.
  return link.kind === 'cast' ? { nulls: summary?.nulls, rows: summary?.rows } : summary;
}

function conform(vector: Vector, link: Link): Vector {
  const { length } = vector;
  if (link.kind === 'constant') {
    if (link.cell === null) return { kind: 'null', length };
    const values: Vector = { kind: 'cells', length: 1, values: [link.cell], trusted: true };
    return { kind: 'dictionary', length, indexes: new Int32Array(length), values };
  }
  if (link.kind === 'same' || vector.kind === 'null') return vector;
  if (link.kind === 'cast') {
    const read = bindReader(leafPlan(link.to), { kind: 'leaf', source: link.from }, vector, () => null);
    return { kind: 'cells', length, values: Array.from({ length }, (_, index) => read(index)), trusted: true };
  }
  const [first, second] = link.parts;
  switch (vector.kind) {
    case 'list':
      return { ...vector, elements: conform(vector.elements, first.link) };
    case 'map':
      return { ...vector, keys: conform(vector.keys, first.link), values: conform(vector.values, second.link) };
    case 'struct':
      return {
        ...vector,
        children: link.parts.map(({ index, link }) => conform(vector.children[index] ?? vector, link)),
      };
    default:
      return vector;
  }
}
