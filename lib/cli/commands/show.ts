import { toEncoder } from '../../encoder/encoder-for';
import { rowsToShow, showRows } from '../../encoder/show';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { readSchema } from '../../files';
import type { Input } from '../../files/locate';
import { inAnyFormat } from '../../files/read-schema';
import { readValues } from '../../files/reader';
import type { Expr } from '../../query';
import type { StructField } from '../../schema/data-type';
import { typeName } from '../../schema/ddl-printer';
import { foldCase, nearestNames } from '../../schema/names';
import { Row, type Cell } from '../../schema/row';
import { Schema } from '../../schema/schema';
import { Exit, type Command, type Terminal } from '../command';
import { firstRows, inputsAt } from '../sources';
import { findPart } from '../type-search';
import { parseWhere } from '../where';

export const show: Command = {
  summary: 'Print the first rows of data files or folders.',
  operand: '<data…>',
  options: {
    rows: { value: 'count', short: 'n', help: 'How many rows. Default: 20.' },
    columns: { value: 'a,b', help: 'Read only these columns.' },
    where: { value: 'condition', help: `Only the rows that meet it, as in "id > 7 AND city = 'Perth'".` },
    truncate: { value: 'width', help: 'The most characters in a cell; 0 for whole cells. Default: 20.' },
    vertical: { help: 'Print one line for each cell.' },
    json: { help: 'Print one JSON object for each row, with whole cells.' },
  },

  async run(paths, given, terminal) {
    const options = { rows: given.count('rows'), truncate: given.count('truncate'), vertical: given.has('vertical') };
    const data = await inputsAt(paths);
    const { fields } = await readSchema(data);
    const names = given.text('columns')?.split(',');
    const schema = new Schema(names?.map((name) => columnNamed(name, fields)) ?? readable(fields, terminal));
    const where = given.text('where');
    const rowsUpTo = (count: number): Promise<Row[]> =>
      where === undefined ? firstRows(data, schema, count) : matchingRows(data, fields, schema, where, count);

    if (given.has('json')) {
      const encoder = toEncoder(schema);
      const rows = await rowsUpTo(rowsToShow(options) - 1);
      for (const row of rows) terminal.print(`${JSON.stringify(encoder.toPlain(row))}\n`);
    } else {
      const table = showRows(schema, await rowsUpTo(rowsToShow(options)), options);
      terminal.print(`${table.replace(/\n$/, '')}\n`);
    }
    return Exit.ok;
  },
};

/** The condition may name any of the `fields` that can be read, and not only those that are `shown`. */
async function matchingRows(
  data: Input,
  fields: readonly StructField[],
  shown: Schema,
  where: string,
  count: number,
): Promise<Row[]> {
  const known = new Schema(
    fields.filter((field) => shown.fields.includes(field) || !findPart(field.type, 'unsupported')),
  );
  const cells = await readValues<Row>(inAnyFormat(data), known, { caseSensitive: true })
    .where((row) => parseWhere(where, row))
    .select((row) => shown.fields.map(({ name }) => row[name]) as [Expr<Cell>])
    .limit(Math.min(count, Number.MAX_SAFE_INTEGER))
    .toArray();
  return cells.map((values) => new Row(shown, values));
}

function columnNamed(name: string, fields: readonly StructField[]): StructField {
  const column =
    fields.find((field) => field.name === name) ??
    fields.find((field) => foldCase(field.name) === foldCase(name.trim()));
  if (column !== undefined) return column;
  throw new RowcastError('UNRESOLVED_COLUMN', `No column is named ${describe(name)}. ${nearestNames(name, fields)}`);
}

function readable(fields: readonly StructField[], terminal: Terminal): StructField[] {
  return fields.filter(({ name, type }) => {
    const lacking = findPart(type, 'unsupported');
    if (lacking) terminal.warn(`warning: ${describe(name)} is left out: rowcast cannot read ${typeName(lacking)}.\n`);
    return lacking === undefined;
  });
}
