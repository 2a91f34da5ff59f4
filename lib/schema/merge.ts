import { ANY_ELEMENT, formatPath, type PathStep } from '../errors/path';
import { RowcastError } from '../errors/rowcast-error';
import { isLeaf, isValidDecimal, sameType, storedType } from './data-type';
import type { DataType, LeafType, StructField, StructType } from './data-type';
import { typeName } from './ddl-printer';
import { WIDE_DECIMAL } from './meanings';
import { foldCase } from './names';
import { canUpCast, INTEGER_DIGITS, isNumeric } from './up-cast';

/** The schema of one file of several. */
export interface FileSchema {
  readonly file: string | undefined;
  readonly type: StructType;
}

/** Two types that no third holds. */
class Conflict {
  constructor(
    readonly path: readonly PathStep[],
    readonly earlier: DataType,
    readonly later: DataType,
  ) {}
}

/** Gathers the schemas of a table's files into one that reads them all. */
export class SchemaMerger {
  /** Undefined before the first file. A field that some file lacks is nullable, and is marked `mayBeMissing`. */
  merged: StructType | undefined;
  /** The files that changed the result. One of them is the other side of any conflict. */
  private readonly shapers: FileSchema[] = [];

  add(next: FileSchema): void {
    const merged = this.merged === undefined ? next.type : attempt(this.merged, next.type);
    if (merged instanceof Conflict) throw this.refusal(next, merged);
    if (this.merged === undefined || !sameType(merged, this.merged)) this.shapers.push(next);
    this.merged = merged;
  }

  private refusal(next: FileSchema, overall: Conflict): RowcastError {
    const rivals = this.shapers.map(({ file, type }) => ({ file, conflict: attempt(type, next.type) }));
    const rival = rivals.find(({ conflict }) => conflict instanceof Conflict);
    const { path, earlier, later } = (rival?.conflict as Conflict | undefined) ?? overall;
    const reason =
      `This column is ${typeName(later)} here, but ${typeName(earlier)} in ${(rival ?? rivals.at(-1)!).file ?? 'an earlier file'}. ` +
      'Read the files apart, or with a class that leaves the column out or takes it as t.string.';
    return new RowcastError('CANNOT_MERGE_SCHEMAS', reason, { file: next.file, path: formatPath(path) });
  }
}

function attempt(earlier: StructType, later: StructType): StructType | Conflict {
  try {
    return mergeStructs(earlier, later, []);
  } catch (thrown) {
    if (thrown instanceof Conflict) return thrown;
    throw thrown;
  }
}

function mergeTypes(earlier: DataType, later: DataType, path: readonly PathStep[]): DataType {
  if (later.kind === 'void' || sameType(earlier, later)) return earlier;
  if (earlier.kind === 'void') return later;
  const [a, b] = [storedType(earlier), storedType(later)];
  if (a.kind === 'struct' && b.kind === 'struct') return mergeStructs(a, b, path);
  if (a.kind === 'array' && b.kind === 'array') {
    const element = mergeTypes(a.element, b.element, [...path, ANY_ELEMENT]);
    return { kind: 'array', element, containsNull: a.containsNull || b.containsNull };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [
      mergeTypes(a.key, b.key, [...path, 'key']),
      mergeTypes(a.value, b.value, [...path, ANY_ELEMENT]),
    ];
    return { kind: 'map', key, value, valueContainsNull: a.valueContainsNull || b.valueContainsNull };
  }
  const wider = isLeaf(a) && isLeaf(b) ? widerLeaf(a, b) : undefined;
  if (wider === undefined) throw new Conflict(path, earlier, later);
  return wider;
}

function mergeStructs(earlier: StructType, later: StructType, path: readonly PathStep[]): StructType {
  if (sameType(earlier, later)) return earlier;
  const twins = twinsIn(later, earlier);
  const lackedBySome = (field: StructField): StructField => ({ ...field, nullable: true, mayBeMissing: true });
  const known = earlier.fields.map((field, index): StructField => {
    const twin = twins[index];
    if (twin === undefined) return lackedBySome(field);
    const type = mergeTypes(field.type, twin.type, [...path, field.name]);
    return { ...field, type, nullable: field.nullable || twin.nullable };
  });
  const paired = new Set(twins);
  return {
    kind: 'struct',
    fields: [...known, ...later.fields.filter((field) => !paired.has(field)).map(lackedBySome)],
  };
}

/** For each field of `wanted`, the same one in `struct`. Case is ignored, as in reading, unless it parts two fields. */
function twinsIn(struct: StructType, wanted: StructType): (StructField | undefined)[] {
  const keyOf = hasCaseTwins(struct) || hasCaseTwins(wanted) ? String : foldCase;
  const byName = new Map<string, StructField[]>();
  for (const field of struct.fields) byName.set(keyOf(field.name), [...(byName.get(keyOf(field.name)) ?? []), field]);
  return wanted.fields.map(({ name }) => byName.get(keyOf(name))?.shift());
}

/** Whether two of the struct's own fields differ only in case. */
export function hasCaseTwins({ fields }: StructType): boolean {
  const names = fields.map(({ name }) => name);
  return new Set(names.map(foldCase)).size < new Set(names).size;
}

function widerLeaf(a: LeafType, b: LeafType): LeafType | undefined {
  if (sameType(a, b)) return a;
  const kinds = [a.kind, b.kind];
  if (kinds.includes('decimal') && (a === WIDE_DECIMAL || b === WIDE_DECIMAL)) return WIDE_DECIMAL;
  if (!isNumeric(a) || !isNumeric(b)) return undefined;
  if (!kinds.includes('decimal')) {
    // Spark's up-cast from these two to a float would round most of their values.
    if (kinds.includes('float') && (kinds.includes('int') || kinds.includes('long'))) return { kind: 'double' };
    return canUpCast(a, b) ? b : a;
  }
  const [[wholeA, scaleA], [wholeB, scaleB]] = [a, b].map((type) =>
    type.kind === 'decimal' ? [type.precision - type.scale, type.scale] : [INTEGER_DIGITS[type.kind] ?? NaN, 0],
  );
  const scale = Math.max(scaleA, scaleB);
  const precision = Math.max(wholeA, wholeB) + scale;
  if (isValidDecimal(precision, scale)) return { kind: 'decimal', precision, scale };
  return Number.isNaN(precision) ? undefined : WIDE_DECIMAL;
}
