import { partsOf, type DataType } from '../schema/data-type';

/** The first part of `type`, itself included, that is of this kind. */
export function findPart(type: DataType, kind: DataType['kind']): DataType | undefined {
  if (type.kind === kind) return type;
  for (const part of partsOf(type)) {
    const found = findPart(part, kind);
    if (found !== undefined) return found;
  }
  return undefined;
}
