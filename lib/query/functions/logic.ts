import { columnOf } from '../columns';
import type { Expression } from '../expression';
import { literal } from '../literals';
import { computed, conditionOperand } from '../operands';
import { BOOLEAN } from '../plans';
import type { Condition, Expr, Nulls, TypeOf } from '../types';

/** Whether all the conditions hold. With none, it is true. `&&` would silently keep only the last. */
export function and<C extends readonly Condition[]>(...conditions: C): Expr<boolean | Nulls<TypeOf<C[number]>>> {
  return columnOf(junction('and', conditions));
}

/** Whether any of the conditions holds. With none, it is false. `||` would silently keep only the first. */
export function or<C extends readonly Condition[]>(...conditions: C): Expr<boolean | Nulls<TypeOf<C[number]>>> {
  return columnOf(junction('or', conditions));
}

/** The opposite. As in SQL, that of null is null. */
export function not<C extends Condition>(condition: C): Expr<boolean | Nulls<TypeOf<C>>> {
  return columnOf(computed('not', BOOLEAN, { kind: 'not' }, [conditionOperand('not', condition)]));
}

/** Every node has two operands. The tree is balanced, because a server limits how deep a plan may nest. */
function junction(kind: 'and' | 'or', conditions: readonly unknown[]): Expression {
  if (conditions.length === 0) return literal(BOOLEAN, kind === 'and');
  const parts = conditions.length === 1 ? [...conditions, columnOf(junction(kind, []))] : conditions;
  const half = parts.length >> 1;
  const sides = [parts.slice(0, half), parts.slice(half)].map((side) =>
    side.length === 1 ? conditionOperand(kind, side[0]) : junction(kind, side),
  );
  return computed(kind, BOOLEAN, { kind }, sides);
}
