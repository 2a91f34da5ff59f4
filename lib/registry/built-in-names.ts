import type { Plan } from '../types/plan';
import * as t from '../types/t';

const NAMES = new Map<unknown, string>(Object.entries(t).map(([name, type]) => [type, name]));

const names = new WeakMap<Plan, string>();

export function noteOrigin(plan: Plan, type: unknown): void {
  if (NAMES.has(type)) names.set(plan, NAMES.get(type)!);
}

/** `'uuid'` for the plan of `t.uuid`, which is otherwise an injection like any other. */
export function builtInNameOf(plan: Plan): string | undefined {
  return names.get(plan);
}
