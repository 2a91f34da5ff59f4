import { isDate } from '../../types/guards';
import type { Plan } from '../../types/plan';
import { mappedPlan } from '../../types/type';
import type { ColumnMetadata } from './metadata';

/** The column's plan under its transformers. As in TypeORM, they see null too. */
export function transformed(plan: Plan, column: ColumnMetadata): Plan {
  const transformers = [column.transformer ?? []].flat();
  if (transformers.length === 0) return plan;
  return mappedPlan(plan, {
    apply: (value: unknown) =>
      asReturned(
        transformers.reduce((each, next) => next.to(each), value),
        plan,
        column,
      ),
    invert: (stored: unknown) => transformers.reduceRight((each, next) => next.from(each), stored),
  });
}

/** A driver takes more forms than it returns: `to` often leaves a number for a numeric, which comes back as text. */
function asReturned(value: unknown, plan: Plan, column: ColumnMetadata): unknown {
  if (value === null || value === undefined)
    return plan.kind === 'nullable' && plan.absent === 'undefined' ? undefined : null;
  if (plan.kind === 'nullable') return asReturned(value, plan.inner, column);
  if (plan.kind === 'array' && Array.isArray(value)) return value.map((each) => asReturned(each, plan.element, column));
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  switch (plan.type.kind) {
    case 'decimal':
      return isNumber || typeof value === 'object' ? String(value) : value;
    case 'string':
      return isNumber && plan.kind === 'leaf' ? String(value) : value;
    case 'long':
      return plan.kind === 'mapped' ? String(value) : numberIn(value);
    case 'short':
    case 'int':
    case 'double':
      return numberIn(value);
    case 'date':
      return isDate(value) ? dayOf(value, (column as { utc?: boolean }).utc) : value;
    case 'timestamp':
      return typeof value === 'string' ? new Date(value) : value;
    default:
      return value;
  }
}

/** The number that a text or a bigint spells, unless that would round it. */
function numberIn(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'bigint') return value;
  const digits = String(value)
    .replace(/(\.\d*?)0+$/, '$1')
    .replace(/\.$/, '');
  return String(Number(digits)) === digits ? Number(digits) : value;
}

/** TypeORM takes a Date's day in the process's zone, unless the column says `utc`. */
function dayOf(date: Date, isUtc: boolean | undefined): string {
  const shift = isUtc ? 0 : date.getTimezoneOffset() * 60_000;
  return new Date(date.getTime() - shift).toISOString().split('T')[0];
}
