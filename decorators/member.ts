import { checkOptions } from '../lib/errors/arguments';
import { RowcastError } from '../lib/errors/rowcast-error';
import { recordField, type FieldRecord } from '../lib/registry/metadata';
import { checkAliasList } from '../lib/types/aliases';
import type { Access } from '../lib/types/plan';

export type Column = Pick<FieldRecord, 'declared' | 'name' | 'aliases' | 'default' | 'comment'>;

type Recorder = (target: unknown, member?: unknown, descriptor?: unknown) => void;

export interface StandardContext {
  readonly kind: string;
  readonly name: string | symbol;
  readonly static?: boolean;
  readonly private?: boolean;
  readonly access?: Partial<Access>;
  readonly metadata?: object;
}

let factoryCalls = 0;

/** A decorator that records a column, whichever mode the compiler calls it in. */
export function columnDecorator({ declared, name, aliases, default: fill, comment }: Column): Recorder {
  checkAliasList(aliases);
  const column = { declared, name, aliases, default: fill, comment, sequence: factoryCalls++ };
  return (target, member, descriptor) => {
    if (isOnClass(member))
      throw new RowcastError('INVALID_TYPE', '@Field belongs on a field. On a class, use @Encodable().');
    if (typeof member !== 'object') {
      const isStatic = typeof target === 'function';
      const isMethod = typeof (descriptor as PropertyDescriptor | undefined)?.value === 'function';
      const record = { ...column, key: String(member), misuse: misuseOf(member, isStatic, isMethod) };
      return recordField(isStatic ? target : (target as object).constructor, record);
    }
    const context = member as StandardContext;
    recordField(metadataOf(context), {
      ...column,
      key: String(context.name),
      misuse: misuseOf(context.name, context.static === true, context.kind === 'method'),
      access: context.private ? context.access : undefined,
      needsConstructor: context.private || context.kind === 'accessor',
      isAppliedEarly: context.kind !== 'field',
    });
  };
}

export function metadataOf({ metadata }: StandardContext): object {
  if (metadata !== undefined) return metadata;
  const reason = 'The compiler gives decorators no metadata. Use TypeScript 5.2 or later, or its like.';
  throw new RowcastError('INVALID_TYPE', reason);
}

export const FIELD_OPTIONS: readonly string[] = ['name', 'aliases', 'default', 'comment'];

/** Checks a decorator's options. Written without parentheses, it is handed its class or member in their place. */
export function checkCall<O extends object>(
  decorator: string,
  options: O | undefined,
  names: readonly string[],
): Partial<O> {
  const isPrototype = Object.hasOwn(Object(options), 'constructor');
  if (isPrototype || typeof options === 'function') throw missingParentheses(decorator);
  return checkOptions(options, names);
}

export function missingParentheses(decorator: string): RowcastError {
  return new RowcastError('INVALID_TYPE', `@${decorator} needs its parentheses: write @${decorator}(…).`);
}

export function isOnClass(member: unknown): boolean {
  return member === undefined || (member as StandardContext).kind === 'class';
}

function misuseOf(key: unknown, isStatic: boolean, isMethod: boolean): string | undefined {
  if (isStatic || isMethod) return 'A column must be a field or an accessor of the instance. Remove the decorator.';
  return typeof key === 'symbol' ? 'A column needs a field with a name, not a symbol. Rename the field.' : undefined;
}
