import { RowcastError } from '../../errors/rowcast-error';
import { formerValuesOf, leafOf, partsOf, sameLayout, storedFields } from '../../query/plans';
import { storedType, type DataType, type StructType } from '../../schema/data-type';
import { typeName } from '../../schema/ddl-printer';
import type { Match, StructMatch } from '../../schema/resolve';
import type { Plan } from '../../types/plan';
import { converted } from './casts';
import { constant } from './constants';
import { apply, choice, fieldNamed, lambda, structOf, text, unlessNull, variable, type Term } from './syntax';

// A query must see the values that reading would give. So Spark does here what a reader does with a match: it
// up-casts, fills in defaults, and drops the fields that the class lacks.

/** A value of the type `dataType` in the layout of `plan`. Where that changes nothing, it is the same term. */
export function conformed(value: Term, dataType: DataType, match: Match, plan: Plan, depth = 0): Term {
  const type = storedType(dataType);
  const inside = (list: Term, element: DataType, elementMatch: Match, at: number): Term => {
    const each = variable(`part${depth}`);
    const body = conformed(each, element, elementMatch, partsOf(plan)[at], depth + 1);
    return body === each ? list : apply('transform', list, lambda(`part${depth}`, body));
  };
  if (match.kind === 'leaf' && type.kind === 'struct') {
    const reason = `A query on Spark cannot take ${typeName(type)} as ${typeName(plan.type)}. Declare the field as that struct.`;
    throw new RowcastError('UNSUPPORTED_FEATURE', reason);
  }
  if (match.kind === 'leaf') return renamed(converted(value, match.source, leafOf(plan)!), formerValuesOf(plan));
  if (match.kind === 'struct' && type.kind === 'struct') return conformedStruct(value, type, match, plan, depth);
  if (match.kind === 'array' && type.kind === 'array') return inside(value, type.element, match.element, 0);
  if (match.kind === 'map' && type.kind === 'map') {
    const stored = [apply('map_keys', value), apply('map_values', value)];
    const lists = [inside(stored[0], type.key, match.key, 0), inside(stored[1], type.value, match.value, 1)];
    return lists.every((list, at) => list === stored[at]) ? value : apply('map_from_arrays', ...lists);
  }
  return sameLayout(type, plan.type) ? value : constant(plan.type, null);
}

function conformedStruct(value: Term, type: StructType, match: StructMatch, plan: Plan, depth: number): Term {
  let isSame = type.fields.length === match.fields.length;
  const fields = storedFields(plan).map((field, at): [string, Term] => {
    const source = match.fields[at];
    const stored = source && type.fields[source.index];
    const own = stored && fieldNamed(value, stored.name);
    const part = own
      ? conformed(own, stored.type, source.match, field.plan, depth)
      : constant(field.plan.type, field.fallback());
    isSame &&= part === own && source?.index === at && stored?.name === field.name;
    return [field.name, part];
  });
  return isSame ? value : unlessNull(value, structOf(fields));
}

export function renamed(value: Term, former: ReadonlyMap<string, string> | undefined): Term {
  const cases = Array.from(former ?? [], ([old, current]) => [apply('==', value, text(old)), text(current)] as const);
  return choice(cases, value);
}
