import { storedType, type DataType } from '../schema/data-type';

/** The type as it is stored, and every type inside it. */
export function typesIn(outer: DataType): DataType[] {
  const type = storedType(outer);
  if (type.kind === 'struct') return [type, ...type.fields.flatMap((field) => typesIn(field.type))];
  if (type.kind === 'array') return [type, ...typesIn(type.element)];
  if (type.kind === 'map') return [type, ...typesIn(type.key), ...typesIn(type.value)];
  return [type];
}
