import type { Vector } from '../columns/vector';
import { describe, formatPath } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { isLeaf, storedType, type LeafType, type VoidType } from '../schema/data-type';
import { typeName } from '../schema/ddl-printer';
import { foldCase } from '../schema/names';
import type { ResolveOptions, StructMatch } from '../schema/resolve';
import { Schema } from '../schema/schema';
import type { StoredTable } from './reader';
import type { PartFile } from './folder';
import { cellOf, inferType } from './partition-values';

/** A column whose values stand in the names of folders. */
export interface PartitionColumn {
  readonly name: string;
  readonly type: LeafType | VoidType;
  /** Whether another name means this column too. */
  isNamed(name: string): boolean;
}

/** A folder's name has no type, so a column takes that of the field that reads it, or else one that fits all folders. */
export function partitionColumns(
  files: readonly PartFile[],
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

/** Adds the partition columns after the file's own. As in Spark, one that the file has too is taken from the folder. */
export function withPartitions(
  table: StoredTable,
  columns: readonly PartitionColumn[],
  partitions: PartFile['partitions'],
): StoredTable {
  if (columns.length === 0) return table;
  const fields = [...table.schema.fields];
  const constants = new Map<number, Vector>();
  columns.forEach((column, index) => {
    const place = table.schema.fields.findIndex(({ name }) => column.isNamed(name));
    constants.set(place < 0 ? fields.length : place, constantOf(column, partitions[index][1]));
    fields[place < 0 ? fields.length : place] = { name: column.name, type: column.type, nullable: true };
  });
  return {
    schema: new Schema(fields),
    async *batches({ columns, match }) {
      const stored: StructMatch = {
        ...match,
        fields: match.fields.filter((field) => !constants.has(field?.index ?? -1)),
      };
      for await (const batch of table.batches({ columns, match: stored })) {
        const { length } = batch;
        const children = [...batch.children];
        const indexes = new Int32Array(length);
        for (const [place, values] of constants) children[place] = { kind: 'dictionary', length, indexes, values };
        yield { ...batch, children };
      }
    },
  };
}

function constantOf({ name, type }: PartitionColumn, text: string | null): Vector {
  const cell = text === null || type.kind === 'void' ? null : cellOf(type, text);
  if (cell !== undefined) return { kind: 'cells', length: 1, values: [cell], trusted: true };
  const reason = `The folder's value ${describe(text)} is no ${typeName(type)}. Declare the field as t.string, or rename the folder.`;
  throw new RowcastError('INVALID_VALUE', reason, { path: formatPath([name]) });
}
