import { registry, toEncoder } from '../../encoder/encoder-for';
import { RowcastError } from '../../errors/rowcast-error';
import { encodableClasses } from '../../registry/metadata';
import { resolve, type ResolveOptions } from '../../schema/resolve';
import type { Schema } from '../../schema/schema';
import { namesFromClasses } from '../class-names';
import { Exit, UsageError, type Command, type Given } from '../command';
import { chooseModel, loadModels, type Model } from '../models';
import { riskyNulls } from '../nullability';
import { schemaAt } from '../sources';
import { undecoratedFields } from '../undecorated';

/** One line of the report. `--json` prints these as they are. */
interface Finding {
  readonly model: string;
  readonly file: string;
  readonly code: string;
  readonly path: string;
  readonly message: string;
}

interface Findings {
  readonly problems: Finding[];
  readonly warnings: Finding[];
}

const READ_OPTIONS = ['case-sensitive', 'missing', 'cast'];

export const check: Command = {
  summary: 'Build every encoder in these files or folders, and list all problems.',
  operand: '<models…>',
  options: {
    against: { value: 'data or schema', help: 'Also tell whether the class can read this data.' },
    class: { value: 'name', help: 'Check only this class or exported type.' },
    'case-sensitive': { help: 'With --against: match names in case too.' },
    missing: { choices: ['error', 'null'], help: 'With --against: what a missing nullable column reads as.' },
    cast: { choices: ['upcast', 'checked'], help: 'With --against: checked also narrows numbers.' },
    strict: { help: 'Fail on warnings too.' },
    json: { help: 'Print the report as JSON.' },
  },

  async run(paths, given, terminal) {
    const against = given.text('against');
    const stray = READ_OPTIONS.find((option) => given.has(option));
    if (against === undefined && stray !== undefined) throw new UsageError(`--${stray} goes with --against.`);

    const loaded = await loadModels(paths);
    const models = given.has('class') ? [chooseModel(loaded, given.text('class'))] : loaded;
    const all = models.map(checkAlone);
    if (!given.has('class')) all.push(checkRegistrations(paths.join(', ')));
    let verdict = `Checked ${counted(models.length, 'model')}`;
    if (against !== undefined && all.every(({ problems }) => problems.length === 0)) {
      const reader = chooseModel(models, given.text('class'));
      const findings = checkReading(reader, await schemaAt(against), readOptions(given));
      all.push(findings);
      verdict = `${reader.name} ${findings.problems.length === 0 ? 'can' : 'cannot'} read ${against}`;
    }

    const problems = all.flatMap((findings) => findings.problems);
    const warnings = all.flatMap((findings) => findings.warnings);
    const notes = namesFromClasses(models).map(({ model, reason }) =>
      finding(model, { code: 'NAME_FROM_CLASS', path: '', reason }),
    );
    const ok = problems.length === 0 && !(given.has('strict') && warnings.length > 0);
    if (given.has('json')) {
      terminal.print(
        `${JSON.stringify({ ok, models: models.map(({ name }) => name), problems, warnings, notes }, null, 2)}\n`,
      );
    } else {
      for (const problem of problems) terminal.warn(line('error', problem));
      for (const warning of warnings) terminal.warn(line('warning', warning));
      for (const note of notes) terminal.warn(line('note', note));
      terminal.print(`${verdict}: ${counted(problems.length, 'problem')}, ${counted(warnings.length, 'warning')}.\n`);
    }
    return ok ? Exit.ok : Exit.failure;
  },
};

function checkAlone(model: Model): Findings {
  try {
    toEncoder(model.type);
  } catch (thrown) {
    if (!(thrown instanceof RowcastError)) throw thrown;
    return { problems: thrown.problems.map((problem) => finding(model, problem)), warnings: [] };
  }
  const reason =
    'This property has no decorator, so it is not stored. Add @Field(…), or @Transient() if that is meant.';
  const warnings = undecoratedFields(model).map((path) => finding(model, { code: 'UNDECORATED_FIELD', path, reason }));
  return { problems: [], warnings };
}

/** The problems of classes that have no decorator, only a registered type. */
function checkRegistrations(file: string): Findings {
  const ofDecorated = new Set(registry.check(encodableClasses()).map(({ message }) => message));
  const problems = registry.check().filter(({ message }) => !ofDecorated.has(message));
  return { problems: problems.map((problem) => finding({ name: 'registry', file }, problem)), warnings: [] };
}

function checkReading(model: Model, data: Schema, options: ResolveOptions): Findings {
  const wanted = toEncoder(model.type).schema.type;
  const { match, problems } = resolve(wanted, data.type, options);
  const reason =
    'The data allows null here and the model does not. A row with a null will fail; t.nullable(…) takes it.';
  return {
    problems: problems.map((problem) => finding(model, problem)),
    warnings: riskyNulls(wanted, data.type, match).map((path) => finding(model, { code: 'MAY_BE_NULL', path, reason })),
  };
}

function readOptions(given: Given): ResolveOptions {
  const options = {
    caseSensitive: given.has('case-sensitive'),
    missing: given.text('missing'),
    cast: given.text('cast'),
  };
  return options as ResolveOptions;
}

function finding(
  { name, file }: Pick<Model, 'name' | 'file'>,
  { code, path, reason }: Pick<RowcastError, 'code' | 'path' | 'reason'>,
): Finding {
  return { model: name, file, code, path, message: reason };
}

function line(severity: string, { model, file, code, path, message }: Finding): string {
  return `${file}: ${severity} [${code}] ${model}${path && ` at ${path}`}: ${message}\n`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
