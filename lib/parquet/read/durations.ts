import { DataType, type Duration, type Field } from 'apache-arrow';
import type { SchemaElement } from 'hyparquet';
import { parseSchema } from '../../arrow/ipc/fields';
import { parseMessage, PREFIX_SIZE } from '../../arrow/ipc/framing';
import { annotationOf, type Element } from '../leaf-type';

const UNITS = ['second', 'millisecond', 'microsecond', 'nanosecond'] as const;

/**
 * Parquet has no durations. pyarrow, pandas and Polars store them as bare integers, and their unit in an Arrow schema
 * in the footer. That schema counts only where it has the same leaves.
 */
export function withDurations(elements: readonly SchemaElement[], arrowSchema: string | undefined): readonly Element[] {
  const leaves = elements.filter(({ num_children }) => !num_children);
  const arrowLeaves = arrowSchema === undefined ? [] : leavesIn(arrowSchema);
  if (arrowLeaves.length !== leaves.length) return elements;
  const arrowLeafOf = new Map(leaves.map((leaf, index) => [leaf, arrowLeaves[index]]));
  return elements.map((element) => {
    const field = arrowLeafOf.get(element);
    const isBare = element.type === 'INT64' && [undefined, 'INT_64'].includes(annotationOf(element));
    // The parts of lists and maps have other names in each format.
    const isSame = field?.name === element.name || ['element', 'key', 'value'].includes(element.name);
    if (!isBare || !isSame || !DataType.isDuration(field?.type)) return element;
    return { ...element, duration: UNITS[(field.type as Duration).unit] };
  });
}

function leavesIn(base64: string): Field[] {
  const leavesOf = (field: Field): Field[] =>
    field.type.children?.length ? field.type.children.flatMap(leavesOf) : [field];
  try {
    const message = Uint8Array.from(atob(base64).slice(PREFIX_SIZE), (byte) => byte.charCodeAt(0));
    return parseSchema(parseMessage(message, 0, Infinity).header).fields.flatMap(leavesOf);
  } catch {
    // The columns can be read without it.
    return [];
  }
}
