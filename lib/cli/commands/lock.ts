import { Exit, type Command } from '../command';
import { counted, problemsOf, READ_OPTIONS, readOptions, report } from '../findings';
import { compareWithLock } from '../lock/compare';
import { DEFAULT_LOCK_FILE, lockText, readLock, writeLock, type Lock } from '../lock/file';
import { loadModels } from '../models';

const EMPTY: Lock = { models: new Map(), kryo: new Map() };

export const lock: Command = {
  summary: 'Record what stored data depends on, so that check --lock can guard it.',
  operand: '<models…>',
  options: {
    'lock-file': { value: 'path', help: `Default: ${DEFAULT_LOCK_FILE}.` },
    force: { help: 'Record a breaking change, and forget the shapes that no longer read.' },
    ...READ_OPTIONS,
  },

  async run(paths, given, terminal) {
    const file = given.text('lock-file') ?? DEFAULT_LOCK_FILE;
    const models = await loadModels(paths);
    const broken = models.flatMap(problemsOf);
    report(terminal, 'error', broken);
    if (broken.length > 0) return Exit.failure;

    const locked = await readLock(file);
    const { problems, warnings, next } = compareWithLock(models, locked ?? EMPTY, { file, ...readOptions(given) });
    report(terminal, given.has('force') ? 'warning' : 'error', problems);
    report(terminal, 'warning', warnings);
    if (problems.length > 0 && !given.has('force')) {
      const advice = 'Mend the models, or give --force if no such data is left.';
      terminal.print(`${file} is left as it was: ${counted(problems.length, 'breaking change')}. ${advice}\n`);
      return Exit.failure;
    }
    const isCurrent = locked !== undefined && lockText(locked) === lockText(next);
    if (!isCurrent) await writeLock(file, next);
    terminal.print(
      isCurrent ? `${file} is up to date.\n` : `Locked ${counted(next.models.size, 'model')} in ${file}.\n`,
    );
    return Exit.ok;
  },
};
