import { isFloating, isInteger } from '../../query/numbers';
import { formerValuesOf, leafOf, partsOf, sameLayout, storedFields } from '../../query/plans';
import { storedType, type DataType, type LeafType, type StructType } from '../../schema/data-type';
import { typeName } from '../../schema/ddl-printer';
import type { Match, StructMatch } from '../../schema/resolve';
import { canUpCast, isNumeric } from '../../schema/up-cast';
import type { Plan } from '../../types/plan';
import { constant } from './constants';
import {
  apply,
  castTo,
  choice,
  failure,
  fieldNamed,
  lambda,
  structOf,
  text,
  unlessNull,
  variable,
  type Term,
} from './syntax';

// A query must see the values that reading would give. So Spark does here what a reader does with a match: it
// up-casts, fills in defaults, and drops the fields that the class lacks.

const NTZ: LeafType = { kind: 'timestampNtz' };
const TIMESTAMP: LeafType = { kind: 'timestamp' };
const STRING: LeafType = { kind: 'string' };

/** A value of the type `dataType` in the layout of `plan`. Where that changes nothing, it is the same term. */
export function conformed(value: Term, dataType: DataType, match: Match, plan: Plan, depth = 0): Term {
  const type = storedType(dataType);
  const inside = (list: Term, element: DataType, elementMatch: Match, at: number): Term => {
    const each = variable(`part${depth}`);
    const body = conformed(each, element, elementMatch, partsOf(plan)[at], depth + 1);
    return body === each ? list : apply('transform', list, lambda(`part${depth}`, body));
  };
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

function renamed(value: Term, former: ReadonlyMap<string, string> | undefined): Term {
  const cases = Array.from(former ?? [], ([old, current]) => [apply('==', value, text(old)), text(current)] as const);
  return choice(cases, value);
}

/** As `columns/casts.ts`: a value that would change is an error, and no result depends on the session's zone. */
function converted(value: Term, from: LeafType, to: LeafType): Term {
  if (sameLayout(from, to)) return value;
  if (from.kind === 'timestamp' && to.kind !== 'long') return converted(wallClockInUtc(value), NTZ, to);
  if (to.kind === 'timestamp' && from.kind !== 'long') {
    return castTo(apply('concat', castTo(castTo(value, NTZ), STRING), text('Z')), TIMESTAMP);
  }
  if (to.kind === 'timestamp') return apply('timestamp_seconds', value);
  const result = from.kind === 'timestamp' ? apply('unix_seconds', value) : castTo(value, to);
  if (from.kind !== 'timestamp' && !(isNumeric(from) && isNumeric(to) && mayChange(from, to))) return result;
  const back = from.kind === 'timestamp' ? apply('timestamp_seconds', result) : castTo(result, from);
  const reason = `A ${typeName(from)} would change as ${typeName(to)}. Round it, or use a wider type.`;
  return apply('when', apply('<=>', back, value), result, failure(reason));
}

function mayChange(from: LeafType, to: LeafType): boolean {
  const outgrowsFraction = from.kind === 'long' || (from.kind === 'int' && to.kind === 'float');
  return !canUpCast(from, to) || (isInteger(from) && isFloating(to) && outgrowsFraction);
}

function wallClockInUtc(timestamp: Term): Term {
  const sinceEpoch = apply('*', constant({ kind: 'dayTimeInterval' }, 1n), apply('unix_micros', timestamp));
  return apply('+', constant(NTZ, '1970-01-01T00:00:00'), sinceEpoch);
}
