import { describe } from './path';
import { RowcastError } from './rowcast-error';

export function invalidArgument(wanted: string, value: unknown): RowcastError {
  return new RowcastError('INVALID_ARGUMENT', `Expected ${wanted}, but found ${describe(value)}.`);
}

export function checkIsOptions(options: unknown): asserts options is object {
  if (typeof options === 'object' && options !== null && !Array.isArray(options)) return;
  // A string here is often a path or a secret in the wrong place, so it is not shown.
  const found = typeof options === 'string' ? 'a string' : describe(options);
  throw new RowcastError('INVALID_ARGUMENT', `Expected an object of options, but found ${found}.`);
}

/** Refuses an option that does not exist: `{ mode: 'append' }` must not replace a file without a word. */
export function checkOptions<O extends object>(options: O | undefined, names: readonly string[]): Partial<O> {
  if (options === undefined) return {};
  checkIsOptions(options);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!names.includes(name)) {
      throw new RowcastError('INVALID_ARGUMENT', `There is no option ${describe(name)} here. Use ${names.join(', ')}.`);
    }
    if (name.startsWith('on') && typeof value !== 'function') throw invalidArgument(`a function as ${name}`, value);
    if (name === 'signal' && typeof value?.aborted !== 'boolean')
      throw invalidArgument('an AbortSignal as signal', value);
  }
  return options;
}

/** Refuses options that a function would ignore. `types.map(t.array)` passes an index and a list too, and may. */
export function checkArity(name: string, most: number, given: number): void {
  const isCallback = most === 1 && given === 3;
  if (given <= most || isCallback) return;
  const reason = `${name} takes ${most} argument(s) and no options, but got ${given}.`;
  throw new RowcastError('INVALID_ARGUMENT', `${reason} Remove the rest; for a nullable column, use t.nullable(type).`);
}
