import type { StructPlan } from '../../types/plan';
import type { StructLoops } from './contract';
import { generatedLoops } from './generated';
import { interpretedLoops } from './interpreted';

export type { FieldSource, ToCell } from './contract';

/**
 * The engine keeps a wider object as a hash table, where unrolling gains nothing. And a function for so many fields
 * would run for thousands of rows before it was optimised, if ever.
 */
const MOST_UNROLLED = 256;

const loopsByPlan = new WeakMap<StructPlan, StructLoops>();
let mayGenerate: boolean | undefined;

export function loopsFor(plan: StructPlan): StructLoops {
  let loops = loopsByPlan.get(plan);
  if (loops === undefined)
    loopsByPlan.set(
      plan,
      (loops =
        plan.fields.length <= MOST_UNROLLED && canGenerateCode() ? generatedLoops(plan) : interpretedLoops(plan)),
    );
  return loops;
}

export function canGenerateCode(): boolean {
  try {
    return (mayGenerate ??= new Function('return true')() as boolean);
  } catch {
    return (mayGenerate = false);
  }
}
