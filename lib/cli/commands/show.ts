import { toEncoder } from '../../encoder/encoder-for';
import { rowsToShow, showRows } from '../../encoder/show';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { readSchema } from '../../files';
import type { StructField } from '../../schema/data-type';
import { typeName } from '../../schema/ddl-printer';
import { foldCase, nearestNames } from '../../schema/names';
import { Schema } from '../../schema/schema';
import { Exit, type Command, type Terminal } from '../command';
import { firstRows, inputsAt } from '../sources';
import { findPart } from '../type-search';

export const show: Command = {
  summary: 'Print the first rows of data files or folders.',
  operand: '<data…>',
  options: {
    rows: { value: 'count', short: 'n', help: 'How many rows. Default: 20.' },
    columns: { value: 'a,b', help: 'Read only these columns.' },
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

    if (given.has('json')) {
      const encoder = toEncoder(schema);
      const rows = await firstRows(data, schema, rowsToShow(options) - 1);
      for (const row of rows) terminal.print(`${JSON.stringify(encoder.toPlain(row))}\n`);
    } else {
      const table = showRows(schema, await firstRows(data, schema, rowsToShow(options)), options);
      terminal.print(`${table.replace(/\n$/, '')}\n`);
    }
    return Exit.ok;
  },
};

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
