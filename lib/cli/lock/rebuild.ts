// From a shape back to a type that stores the same, and to values that try every part of it.
import { StructOfFields } from '../../types/struct';
import * as t from '../../types/t';
import { Type, type AnyType } from '../../types/type';
import { leafNamed } from './leaves';
import { injections, stepsIn, type Shape } from './shape';

/**
 * The type of a shape, with none of users' code. `written` are the shapes that the data has at this place: an
 * injection which none of them had has never met that data, so it does run.
 */
export function typeOf(shape: Shape, written?: readonly Shape[]): AnyType {
  const isNew = written !== undefined && written.length > 0 && !written.some(({ injected }) => injected);
  const plan = isNew ? injections.get(shape) : undefined;
  const type = plan ? new Type(() => plan) : requiredTypeOf(shape, written);
  return shape.nullable && !plan?.nullable ? t.nullable(type) : type;
}

function requiredTypeOf(shape: Shape, written: readonly Shape[] | undefined): AnyType {
  const partAt = (step: string, part: Shape): AnyType => {
    const steps = [step, ...(part.aliases ?? [])];
    return typeOf(
      part,
      written?.flatMap(stepsIn).flatMap(([at, old]) => (steps.includes(at) ? [old] : [])),
    );
  };
  const parts = (shape.of ?? []).map((part, at) => partAt(`[${at}]`, part));
  switch (shape.type) {
    case 'array':
      return t.array(parts[0]);
    case 'set':
      return t.set(parts[0]);
    case 'map':
      return t.map(parts[0], parts[1]);
    case 'tuple':
      return t.tuple(...parts);
    case 'enum':
      return t.enum(shape.members!, { aliases: shape.formerly });
    case 'struct':
      return new StructOfFields((planner) =>
        Object.entries(shape.fields!).map(([key, field]) => ({
          key,
          column: key,
          aliases: field.aliases,
          default: field.default && (() => valuesOf(field)[0]),
          plan: () => planner.plan(partAt(key, field), key),
        })),
      );
    case 'family': {
      const variants = Object.entries(shape.variants!);
      const aliases = variants.flatMap(([tag, variant]) => (variant.aliases ?? []).map((old) => [old, tag]));
      const types = variants.map(([tag, variant]) => [tag, requiredTypeOf(variant, written)]);
      return t.union(shape.tag!, Object.fromEntries(types), { aliases: Object.fromEntries(aliases) });
    }
    default:
      return leafNamed(shape.type)![0];
  }
}

/** Each extreme, member, variant and null comes in a value of its own, beside ordinary ones. */
export function valuesOf(shape: Shape): unknown[] {
  return shape.nullable ? [...presentValuesOf(shape), null] : presentValuesOf(shape);
}

function presentValuesOf(shape: Shape): unknown[] {
  const parts = (shape.of ?? []).map(valuesOf);
  const [firsts, items] = parts;
  switch (shape.type) {
    case 'array':
      return [...firsts.map((each) => [each]), [firsts[0], firsts[0]], [firsts.at(-1), firsts.at(-1)]];
    case 'set':
      return [...firsts.map((each) => new Set([each])), new Set(firsts)];
    case 'map':
      return [
        ...combined(parts).map(([key, item]) => new Map([[key, item]])),
        new Map(firsts.map((key) => [key, items[0]])),
      ];
    case 'tuple':
      return combined(parts);
    case 'enum':
      return [...shape.members!];
    case 'struct': {
      const names = Object.keys(shape.fields!);
      const rows = combined(Object.values(shape.fields!).map(valuesOf));
      return rows.map((row) => Object.fromEntries(row.map((value, at) => [names[at], value])));
    }
    case 'family':
      return Object.entries(shape.variants!).flatMap(([tag, variant]) =>
        valuesOf(variant).map((value) => ({ ...(value as object), [shape.tag!]: tag })),
      );
    default:
      return leafNamed(shape.type)!.slice(1);
  }
}

function combined(choices: readonly unknown[][]): unknown[][] {
  const ordinary = choices.map(([first]) => first);
  return [ordinary, ...choices.flatMap((values, at) => values.slice(1).map((value) => ordinary.with(at, value)))];
}
