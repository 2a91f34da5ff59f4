import { invalidArgument } from '../errors/arguments';
import { describe } from '../errors/path';
import { snakeCase, type Naming } from '../schema/naming';
import type { Declaration, Planner } from '../types/type';

export function checkNaming(naming: unknown): void {
  if (naming === undefined || naming === 'snake_case' || typeof naming === 'function') return;
  throw invalidArgument("'snake_case' or a function as naming", naming);
}

/** A field's own name wins over a class's naming, and that over a registry's. */
export function withNaming<F extends Declaration>(
  planner: Planner,
  fields: readonly F[],
  naming: Naming | undefined,
  namedBy: 'class' | 'registry',
): F[] {
  return fields.map((field) => {
    const isNamed = field.namedBy === 'field' || (field.namedBy === 'class' && namedBy === 'registry');
    return naming === undefined || isNamed
      ? field
      : { ...field, column: columnFor(planner, field.key, naming), namedBy };
  });
}

function columnFor(planner: Planner, key: string, naming: Naming): string {
  if (naming === 'snake_case') return snakeCase(key);
  try {
    const column: unknown = naming(key);
    if (typeof column === 'string' && column !== '') return column;
    planner.report('INVALID_TYPE', `The naming function gave ${describe(column)}. Return the column's name.`, key);
  } catch (cause) {
    planner.report('USER_CODE_FAILED', 'The naming function threw; the error is kept as cause.', key, cause);
  }
  return key;
}
