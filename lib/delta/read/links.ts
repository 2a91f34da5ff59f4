import { ANY_ELEMENT, formatPath, type PathStep } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import type { SchemaNode } from '../../parquet/schema-tree';
import {
  isLeaf,
  partsOf,
  sameType,
  storedType,
  type DataType,
  type LeafType,
  type StructType,
} from '../../schema/data-type';
import { typeName } from '../../schema/ddl-printer';
import { holdsVariant } from '../../schema/meanings';
import type { Cell } from '../../schema/row';
import { isNumeric } from '../../schema/up-cast';
import { COLUMN_ID, indexOfName, type Columns } from '../log/columns';

/** Where a part of the table's schema is in one file. */
export type Link =
  | { readonly kind: 'same' }
  /** A partition's value, or null for a column that is newer than the file. */
  | { readonly kind: 'constant'; readonly cell: Cell }
  /** The file is from before the type was widened. */
  | { readonly kind: 'cast'; readonly from: LeafType; readonly to: LeafType }
  /** A struct, an array or a map. Each of its parts is at an index among those of the file's. */
  | { readonly kind: 'nested'; readonly parts: readonly PartLink[] };

export interface PartLink {
  readonly index: number;
  readonly link: Link;
}

export function constant(cell: Cell): PartLink {
  return { index: -1, link: { kind: 'constant', cell } };
}

/** Beside the widening of numbers: that of a date, and what old writers left unmarked. */
const CASTS = ['date>timestampNtz', 'timestamp>timestampNtz', 'timestampNtz>timestamp', 'binary>string'];

/** A file's type, with the tree that has its fields' ids. */
export interface Stored {
  readonly type: DataType;
  readonly node: SchemaNode | undefined;
}

export function linkOf(columns: Columns, declared: DataType, stored: Stored, path: PathStep[]): Link {
  const [to, from] = [storedType(declared), storedType(stored.type)];
  if (from.kind === 'void' || to.kind === 'void') return constant(null).link;
  if (isLeaf(to) && isLeaf(from)) {
    if (sameType(from, to)) return { kind: 'same' };
    if ((isNumeric(from) && isNumeric(to)) || CASTS.includes(`${from.kind}>${to.kind}`))
      return { kind: 'cast', from, to };
  } else if (to.kind === 'unsupported' || (to.kind === 'variant' && from.kind === 'struct' && holdsVariant(from))) {
    // Only the table tells that such a group is a variant, where its writer did not mark it.
    return { kind: 'same' };
  } else if (to.kind === 'struct' && from.kind === 'struct') {
    return { kind: 'nested', parts: to.fields.map((_, index) => fieldLink(columns, to, index, stored, path)) };
  } else if (to.kind === from.kind) {
    const parts = partsOf(to).map((part, index) => ({
      index,
      link: linkOf(columns, part, partOf(stored, index), [...path, ANY_ELEMENT]),
    }));
    return { kind: 'nested', parts };
  }
  const reason = `The table's type is ${typeName(to)}, but this file has ${typeName(from)}. Restore the table, or read it through rowcast/spark.`;
  throw new RowcastError('CORRUPT_DATA', reason, { path: formatPath(path) });
}

export function fieldLink(
  columns: Columns,
  { fields }: StructType,
  at: number,
  stored: Stored,
  path: PathStep[],
): PartLink {
  const field = fields[at];
  const ids = stored.node?.kind === 'struct' ? stored.node.fieldIds : [];
  if (columns.mapping === 'id' && ids.every((id) => id === undefined)) {
    throw new RowcastError(
      'CORRUPT_DATA',
      'The table finds its columns by id, and this file has no ids. Restore the table.',
    );
  }
  const index =
    columns.mapping === 'id'
      ? ids.indexOf(Number(field.metadata![COLUMN_ID]))
      : indexOfName(storedType(stored.type) as StructType, columns.storedName(field));
  return index < 0
    ? constant(null)
    : { index, link: linkOf(columns, field.type, partOf(stored, index), [...path, field.name]) };
}

function partOf({ type, node }: Stored, index: number): Stored {
  const parent = storedType(type);
  const part = parent.kind === 'struct' ? parent.fields[index].type : partsOf(parent)[index];
  return { type: part, node: node !== undefined && 'children' in node ? node.children[index] : undefined };
}
