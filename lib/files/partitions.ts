import type { Batch, Vector } from '../columns/vector';
import { describe, formatPath } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { isLeaf, storedType, type LeafType, type VoidType } from '../schema/data-type';
import { typeName } from '../schema/ddl-printer';
import { foldCase } from '../schema/names';
import type { ResolveOptions } from '../schema/resolve';
import { Schema } from '../schema/schema';
import type { FolderValues } from './names';
import { cellOf, inferType } from './partition-values';
import type { StoredTable } from './table';

/** A column whose values stand in the names of folders. */
export interface PartitionColumn {
  readonly name: string;
  readonly type: LeafType | VoidType;
  /** Whether another name means this column too. */
  isNamed(name: string): boolean;
}

/** A folder's name has no type, so a column takes that of the field that reads it, or else one that fits all folders. */
export function partitionColumns(
  files: readonly { readonly partitions: FolderValues }[],
  wanted: Schema | undefined,
  { caseSensitive }: ResolveOptions,
): PartitionColumn[] {
  return (files[0]?.partitions ?? []).map(([name], index) => {
    const isNamed = (other: string): boolean => (caseSensitive ? other === name : foldCase(other) === foldCase(name));
    const field = wanted?.fields.find((field) => isNamed(field.name));
    const declared = field && storedType(field.type);
    if (declared !== undefined && isLeaf(declared)) return { name, type: declared, isNamed };
    const texts = [...new Set(files.map(({ partitions }) => partitions[index][1]))].filter((text) => text !== null);
    return { name, type: inferType(texts), isNamed };
  });
}

/**
 * Adds the partition columns after the file's own. One that the file stores too is read from the file: a folder's
 * name may hold less, such as the day of a timestamp.
 */
export function withPartitions(
  table: StoredTable,
  columns: readonly PartitionColumn[],
  partitions: FolderValues,
): StoredTable {
  if (columns.length === 0) return table;
  const fields = [...table.schema.fields];
  const constants = new Map<number, Vector>();
  columns.forEach((column, index) => {
    if (table.schema.fields.some(({ name }) => column.isNamed(name))) return;
    constants.set(fields.length, constantOf(column, partitions[index][1]));
    fields.push({ name: column.name, type: column.type, nullable: true });
  });
  async function* withConstants(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      const { length } = batch;
      const indexes = new Int32Array(length);
      const added = Array.from(constants.values(), (values): Vector => ({
        kind: 'dictionary',
        length,
        indexes,
        values,
      }));
      yield { ...batch, children: [...batch.children, ...added] };
    }
  }
  return {
    ...table,
    schema: new Schema(fields),
    batches(match) {
      const stored = match.fields.filter((field) => !constants.has(field?.index ?? -1));
      return withConstants(table.batches({ ...match, fields: stored }));
    },
  };
}

function constantOf({ name, type }: PartitionColumn, text: string | null): Vector {
  const cell = text === null || type.kind === 'void' ? null : cellOf(type, text);
  if (cell !== undefined) return { kind: 'cells', length: 1, values: [cell], trusted: true };
  const reason = `The folder's value ${describe(text)} is no ${typeName(type)}. Declare the field as t.string, or rename the folder.`;
  throw new RowcastError('INVALID_VALUE', reason, { path: formatPath([name]) });
}
