import { Fault } from '../../errors/fault';
import { MAX_DEPTH } from '../../schema/data-type';
import { isDate, isPlainObject } from '../../types/guards';
import type { Fields } from '../../types/plan';

/** Twice the depth of the deepest type, because a map written as pairs takes two levels. */
const MAX_JSON_DEPTH = 2 * MAX_DEPTH;

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isJsonShaped(value: unknown): boolean {
  return typeof value !== 'object' || value === null || Array.isArray(value) || isPlainObject(value);
}

/** A member of data. What every object inherits is not one. */
export function memberOf(owner: unknown, key: string | number): unknown {
  if (typeof owner !== 'object' || owner === null) return undefined;
  return key in Object.prototype && !Object.hasOwn(owner, key) ? undefined : (owner as Fields)[key];
}

/** A class's decorators may walk any part of its data, so all of it must end. */
export function checkDepth(data: unknown, depth = 0): void {
  if (!Array.isArray(data) && !isPlainObject(data)) return;
  if (depth > MAX_JSON_DEPTH) {
    throw new Fault('LIMIT_EXCEEDED', `The data nests more than ${MAX_JSON_DEPTH} levels deep. Remove any cycle.`);
  }
  // `Object.values` is several times as slow on an object with many keys.
  for (const member of Array.isArray(data) ? data : Object.keys(data).map((key) => data[key]))
    if (typeof member === 'object') checkDepth(member, depth + 1);
}

/** Copies arrays, plain objects and dates. Instances of other classes stay as they are. */
export function copyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
  return isDate(value) ? new Date(value.getTime()) : value;
}

export function isCopyOf(value: unknown, raw: unknown): boolean {
  if (Object.is(value, raw)) return true;
  if (isDate(value) && isDate(raw)) return Object.is(value.getTime(), raw.getTime());
  const areAlike = [Array.isArray, isPlainObject].some((test) => test(value) && test(raw));
  if (!areAlike) return false;
  const keys = Object.keys(raw as object);
  const isSameAt = (key: string): boolean => isCopyOf((value as Fields)[key], (raw as Fields)[key]);
  return keys.length === Object.keys(value as object).length && keys.every(isSameAt);
}
