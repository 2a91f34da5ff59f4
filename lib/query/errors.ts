import { RowcastError } from '../errors/rowcast-error';
import { typeName } from '../schema/ddl-printer';
import { isStored, type Expression } from './expression';

export function invalidQuery(reason: string): RowcastError {
  return new RowcastError('INVALID_QUERY', reason);
}

/** An expression in a sentence: `the column customer.city`, `sum(…)`. */
export function label(expression: Expression): string {
  if (expression.kind === 'literal') return 'the value';
  if (expression.name === '') return 'the row';
  return isStored(expression) || expression.kind === 'field'
    ? `the column ${expression.name}`
    : `${expression.name}(…)`;
}

/** An expression and its type in a sentence: `the column id is stored as bigint`. */
export function storedAs(expression: Expression): string {
  return `${label(expression)} is stored as ${typeName(expression.plan.type)}`;
}

export function mismatch(reason: string, culprit: Expression): RowcastError {
  return new RowcastError('DATATYPE_MISMATCH', reason, { path: pathOf(culprit) });
}

/** The error of a function that takes `wanted` ("a number"), and was given something else. */
export function wrongColumn(name: string, wanted: string, found: Expression): RowcastError {
  return mismatch(`${name} takes ${wanted}, but ${storedAs(found)}. Give another column, or convert this one.`, found);
}

export function pathOf(expression: Expression): string {
  return isStored(expression) ? expression.name : '';
}
