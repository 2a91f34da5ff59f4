import { formatPath, listOf, type PathStep } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { namesOf, type StructField, type StructType } from '../../schema/data-type';
import { indexOfName } from '../log/columns';

/** The table's column for a field, or -1. One that still has a former name is written to, so no table gets both. */
export function indexOfField(table: StructType, field: StructField, parent: readonly PathStep[]): number {
  const found = [...new Set(namesOf(field).map((name) => indexOfName(table, name)))].filter((index) => index >= 0);
  if (found.length < 2) return found[0] ?? -1;
  const names = listOf(found.map((index) => table.fields[index].name));
  const reason = `The table's columns ${names} all match this field. Merge them in the table, or drop the alias.`;
  throw new RowcastError('AMBIGUOUS_REFERENCE', reason, { path: formatPath([...parent, field.name]) });
}
