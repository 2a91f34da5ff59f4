import { RowcastError } from '../../errors/rowcast-error';
import type { Input } from '../../files/locate';
import { storedType, type DataType } from '../../schema/data-type';
import type { Cell, Row } from '../../schema/row';
import { Schema } from '../../schema/schema';
import { firstRows } from '../sources';
import { findPart } from '../type-search';

const SAMPLE_ROWS = 10_000;

/** False when the first rows of the data have a timestamp that microseconds hold exactly and a `Date` does not. */
export async function datesSuffice(data: Input, schema: Schema): Promise<boolean> {
  const timed = schema.fields.filter(({ type }) => findPart(type, 'timestamp') && !findPart(type, 'unsupported'));
  if (timed.length === 0) return true;
  const sampled = new Schema(timed);
  try {
    return (await firstRows(data, sampled, SAMPLE_ROWS)).every((row) => fitsDates(sampled.type, row));
  } catch (thrown) {
    // Such as nanoseconds, which only a Date reads, by flooring them.
    if (thrown instanceof RowcastError && thrown.row !== undefined) return true;
    throw thrown;
  }
}

function fitsDates(declared: DataType, cell: Cell): boolean {
  if (cell === null) return true;
  const type = storedType(declared);
  switch (type.kind) {
    case 'timestamp':
      return (cell as bigint) % 1000n === 0n && !Number.isNaN(new Date(Number((cell as bigint) / 1000n)).getTime());
    case 'array':
      return (cell as Cell[]).every((element) => fitsDates(type.element, element));
    case 'map':
      return [...(cell as Map<Cell, Cell>).values()].every((value) => fitsDates(type.value, value));
    case 'struct':
      return type.fields.every((field, index) => fitsDates(field.type, (cell as Row).values[index]));
    default:
      return true;
  }
}
