import type { Plan } from '../../types/plan';
import type { PlainOptions } from './options';
import { plainReader } from './reader';
import { PlainWriter } from './writer';

export type { PlainOptions };

/** A checked value as data that `JSON.stringify` keeps exactly. Throws only `Fault`s and what user code throws. */
export function toPlain(plan: Plan, value: unknown, options: PlainOptions = {}): unknown {
  return new PlainWriter(options).write(plan, value);
}

/** A checked value from JSON-shaped data, which is left as it was. */
export function fromPlain(plan: Plan, json: unknown, options: PlainOptions = {}): unknown {
  return plainReader(plan)(json, json, { options, isBounded: false });
}
