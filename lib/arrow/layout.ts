import {
  DateUnit,
  Dictionary,
  IntervalUnit,
  List,
  Precision,
  Type,
  UnionMode,
  type DataType,
  type Field,
  type Int,
} from 'apache-arrow';
import type { TimeUnit } from '../columns/vector';
import { extensionOf, storedStruct } from '../schema/arrow';
import { isValidDecimal, type StructType } from '../schema/data-type';
import { MAX_WIDE_DIGITS, type ClockPart } from '../schema/meanings';

/** How an Arrow type lies in its buffers. A `width` is in bytes: of a value, or else of an offset. */
export type Layout =
  | { readonly kind: 'null' | 'bits' | 'views' | 'uuids' | 'bool8' }
  | IntegerLayout
  | { readonly kind: 'floats' | 'decimals' | 'bytes' | 'fixedBytes'; readonly width: number }
  | { readonly kind: 'times' | 'shortTimes'; readonly unit: TimeUnit }
  | { readonly kind: 'wideDecimals'; readonly width: number; readonly scale: number }
  | { readonly kind: 'intervals'; readonly clock: ClockPart }
  | { readonly kind: 'list' | 'listView' | 'map'; readonly width: number; readonly children: readonly Layout[] }
  | { readonly kind: 'fixedList'; readonly size: number; readonly children: readonly Layout[] }
  | { readonly kind: 'struct'; readonly children: readonly Layout[]; readonly stored: StructType | undefined }
  | { readonly kind: 'runs'; readonly children: readonly [ends: IntegerLayout, values: Layout] }
  | { readonly kind: 'dictionary'; readonly id: number; readonly indexes: IntegerLayout; readonly values: Layout }
  // Spark has no type for these two, so they are only stepped over.
  | { readonly kind: 'opaque' }
  | { readonly kind: 'union'; readonly isDense: boolean; readonly children: readonly Layout[] };

export interface IntegerLayout {
  readonly kind: 'integers';
  readonly width: number;
  readonly isSigned: boolean;
}

/** apache-arrow has no class for list views. To a schema they are lists. */
export class ListView extends List {
  constructor(
    child: Field,
    readonly offsetWidth: number,
  ) {
    super(child);
  }
}

/** Nor has it one for run-end encoding. Like a dictionary, that has the type of its values. */
export class RunEndEncoded extends Dictionary {}

/** The parameters of all Arrow types. They are read by name, as a type may come from another copy of apache-arrow. */
interface Parameters {
  readonly bitWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly byteWidth: number;
  readonly listSize: number;
  readonly mode: number;
  readonly id: number;
  readonly indices: Int;
  readonly dictionary: DataType;
}

export const TIME_UNITS: readonly TimeUnit[] = ['second', 'millisecond', 'microsecond', 'nanosecond'];
const INT32: IntegerLayout = { kind: 'integers', width: 4, isSigned: true };

export function layoutOfField(field: Field): Layout {
  return layoutOf(field.type, extensionOf(field));
}

export function layoutOf(arrowType: DataType, extension?: ReturnType<typeof extensionOf>): Layout {
  const type = arrowType as DataType & Parameters;
  const children = (type.children ?? []).map(layoutOfField);
  switch (type.typeId) {
    case Type.Null:
      return { kind: 'null' };
    case Type.Bool:
      return { kind: 'bits' };
    case Type.Int:
      return extension === 'bool8' ? { kind: 'bool8' } : integers(type);
    case Type.Float:
      return { kind: 'floats', width: type.precision === Precision.HALF ? 2 : type.precision * 4 };
    case Type.Decimal:
      if (isValidDecimal(type.precision, type.scale)) return { kind: 'decimals', width: type.bitWidth / 8 };
      if (Math.abs(type.scale) > MAX_WIDE_DIGITS) return { kind: 'opaque' };
      return { kind: 'wideDecimals', width: type.bitWidth / 8, scale: type.scale };
    case Type.Time:
      return { kind: type.bitWidth === 32 ? 'shortTimes' : 'times', unit: TIME_UNITS[type.unit] };
    case Type.Date:
      return type.unit === DateUnit.DAY ? INT32 : { kind: 'times', unit: 'millisecond' };
    case Type.Timestamp:
    case Type.Duration:
      return { kind: 'times', unit: TIME_UNITS[type.unit] };
    case Type.Interval:
      if (type.unit === IntervalUnit.YEAR_MONTH) return INT32;
      return { kind: 'intervals', clock: type.unit === IntervalUnit.DAY_TIME ? 'milliseconds' : 'nanoseconds' };
    case Type.Utf8:
    case Type.Binary:
      return { kind: 'bytes', width: 4 };
    case Type.LargeUtf8:
    case Type.LargeBinary:
      return { kind: 'bytes', width: 8 };
    case Type.Utf8View:
    case Type.BinaryView:
      return { kind: 'views' };
    case Type.FixedSizeBinary:
      return extension === 'uuid' ? { kind: 'uuids' } : { kind: 'fixedBytes', width: type.byteWidth };
    case Type.List:
      if (arrowType instanceof ListView) return { kind: 'listView', width: arrowType.offsetWidth, children };
      return { kind: 'list', width: 4, children };
    case Type.LargeList:
      return { kind: 'list', width: 8, children };
    case Type.FixedSizeList:
      return { kind: 'fixedList', size: type.listSize, children };
    case Type.Map:
      return { kind: 'map', width: 4, children };
    case Type.Struct:
      return { kind: 'struct', children, stored: storedStruct(type) };
    case Type.Union:
      return { kind: 'union', isDense: type.mode === UnionMode.Dense, children };
    case Type.Dictionary: {
      const [indexes, values] = [integers(type.indices), layoutOf(type.dictionary, extension)];
      if (arrowType instanceof RunEndEncoded) return { kind: 'runs', children: [indexes, values] };
      return { kind: 'dictionary', id: type.id, indexes, values };
    }
    default:
      return { kind: 'opaque' };
  }
}

function integers({ bitWidth, isSigned }: Pick<Parameters, 'bitWidth' | 'isSigned'>): IntegerLayout {
  return { kind: 'integers', width: bitWidth / 8, isSigned };
}

const NO_CHILDREN: readonly Layout[] = [];

export function childrenOf(layout: Layout): readonly Layout[] {
  return 'children' in layout ? layout.children : NO_CHILDREN;
}
