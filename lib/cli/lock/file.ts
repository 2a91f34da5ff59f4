import { randomUUID } from 'node:crypto';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { sourceText } from '../../schema/source-text';
import { io } from '../../storage/errors';
import { isPlainObject } from '../../types/guards';
import { leafNamed } from './leaves';
import { sorted, type Shape } from './shape';

export const DEFAULT_LOCK_FILE = 'rowcast.lock.json';

/** Every later release must open files of this version. */
const VERSION = 1;

export interface LockedModel {
  /** It was a part of another model, and may go when that one no longer needs it. */
  readonly nested?: true;
  readonly shape: Shape;
  /** What the model was before, oldest first. Data of all these may still exist. */
  readonly earlier?: readonly Shape[];
}

/** How a Kryo cell holds the instances of a class. */
export type KryoForm = 'properties' | 'injection';

export interface Lock {
  readonly models: ReadonlyMap<string, LockedModel>;
  readonly kryo: ReadonlyMap<string, KryoForm>;
}

/** Undefined if there is no such file. */
export async function readLock(file: string): Promise<Lock | undefined> {
  const bytes = await io(
    file,
    readFile(file).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error))),
  );
  if (bytes === undefined) return undefined;
  const damaged = (what: string, cause?: unknown): RowcastError =>
    new RowcastError('CORRUPT_DATA', `The lock file ${what}. Restore it from version control.`, { file, cause });
  let json: Record<string, unknown>;
  try {
    json = Object(JSON.parse(sourceText(bytes)));
  } catch (cause) {
    throw damaged('is not JSON, perhaps after a merge', cause);
  }
  const { lockVersion, models, kryo = {} } = json;
  if (typeof lockVersion === 'number' && lockVersion > VERSION)
    throw new RowcastError('UNSUPPORTED_FORMAT', `The lock file has version ${lockVersion}. Update rowcast.`, { file });
  if (lockVersion !== VERSION || !isPlainObject(models) || !isPlainObject(kryo))
    throw damaged('lacks its version or its models');
  const [name] = Object.entries(models).find(([, model]) => !isLockedModel(model)) ?? [];
  if (name !== undefined) throw damaged(`has a shape of ${describe(name)} that is damaged, or from a later release`);
  return { models: new Map(Object.entries(models)), kryo: new Map(Object.entries(kryo)) } as Lock;
}

function isLockedModel(model: unknown): boolean {
  const { shape, earlier = [] } = Object(model);
  return Array.isArray(earlier) && [shape, ...earlier].every(isShape);
}

function isShape(shape: unknown): boolean {
  const { type, of, fields, variants, tag, members, aliases = [] } = Object(shape);
  const areTexts = (list: unknown): boolean => Array.isArray(list) && list.every((each) => typeof each === 'string');
  const areShapes = (named: unknown): boolean => isPlainObject(named) && Object.values(named).every(isShape);
  const partCount = type === 'tuple' ? of?.length : type === 'map' ? 2 : 1;
  if (!areTexts([type]) || !areTexts(aliases)) return false;
  if (['array', 'set', 'map', 'tuple'].includes(type))
    return Array.isArray(of) && of.length === partCount && of.every(isShape);
  if (type === 'family') return typeof tag === 'string' && areShapes(variants);
  if (type === 'enum') return areTexts(members);
  return type === 'struct' ? areShapes(fields) : leafNamed(type) !== undefined;
}

export function lockText({ models, kryo }: Lock): string {
  const json = { lockVersion: VERSION, models: sorted(models), ...(kryo.size > 0 && { kryo: sorted(kryo) }) };
  return `${printed(json, '')}\n`;
}

/** A line for each column, member and class, so that a change is a small diff. */
function printed(value: unknown, indent: string, key = ''): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const items = Object.entries(value).map(
    ([name, item]) => `${isList ? '' : `${JSON.stringify(name)}: `}${printed(item, `${indent}  `, name)}`,
  );
  const [open, close] = isList ? '[]' : '{}';
  const isFlat = Object.values(value).every((item) => typeof item !== 'object');
  if (items.length === 0 || (isFlat && key === 'aliases' && isList)) return `${open}${items.join(', ')}${close}`;
  if (isFlat && 'type' in value) return `{ ${items.join(', ')} }`;
  return `${open}\n${items.map((item) => `${indent}  ${item}`).join(',\n')}\n${indent}${close}`;
}

/** The file is whole at every moment. */
export async function writeLock(file: string, lock: Lock): Promise<void> {
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    await io(file, writeFile(draft, lockText(lock)));
    await io(file, rename(draft, file));
  } finally {
    await rm(draft, { force: true });
  }
}
