import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import type { Input } from '../../files/locate';
import { writeWhole } from '../../files/table-folder';
import type { Schema } from '../../schema/schema';
import { disk } from '../../storage/disk';
import { shown } from '../../storage/location';
import { Exit, UsageError, type Command, type Terminal } from '../command';
import { generateClasses, type GenerateOptions } from '../generate/classes';
import { className, isClassName } from '../generate/identifiers';
import { datesSuffice } from '../generate/timestamps';
import { operandAt, STANDARD_INPUT } from '../sources';

type Timestamps = GenerateOptions['timestamps'];

export const generate: Command = {
  summary: 'Print annotated classes for a data file, a folder, DDL or schema JSON.',
  operand: '<schema or data…>',
  options: {
    name: { value: 'class', help: 'The name of the class for the rows. Default: from the path.' },
    timestamps: { choices: ['date', 'micros'], help: 'Date or bigint. Default: Date, if the first rows fit one.' },
    out: { value: 'file', short: 'o', help: 'Write the classes to this file.' },
    force: { help: 'Replace that file if it exists.' },
  },

  async run(paths, given, terminal) {
    const name = given.text('name') ?? nameAfter(paths[0]);
    if (!isClassName(name)) throw new UsageError(`${describe(name)} cannot name this class. Give another --name.`);
    const out = given.text('out');
    if (out !== undefined && existsSync(out) && !given.has('force')) {
      throw new RowcastError('IO_ERROR', 'This file exists. Add --force to replace it.', { file: out });
    }

    const { schema, data } = await operandAt(paths);
    const timestamps = (given.text('timestamps') as Timestamps) ?? (await chooseTimestamps(data, schema, terminal));
    const { source, warnings } = generateClasses(schema, { name, timestamps });
    for (const warning of warnings) terminal.warn(`warning: ${warning}\n`);
    if (out === undefined) terminal.print(source);
    else await writeWhole(await disk(out).create(out, {}), Buffer.from(source));
    return Exit.ok;
  },
};

function nameAfter(path: string): string {
  return className(
    path === STANDARD_INPUT ? '' : basename(resolve(shown(path).replace(/\/[^/]*[*?].*/, ''))).split('.')[0],
    new Set(),
  );
}

async function chooseTimestamps(data: Input | undefined, schema: Schema, terminal: Terminal): Promise<Timestamps> {
  if (data === undefined || (await datesSuffice(data, schema))) return 'date';
  terminal.warn('note: A Date cannot hold these timestamps exactly, so they are bigint microseconds.\n');
  return 'micros';
}
