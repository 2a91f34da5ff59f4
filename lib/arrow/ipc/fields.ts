import * as arrow from 'apache-arrow';
import { RowcastError } from '../../errors/rowcast-error';
import { MAX_DEPTH } from '../../schema/data-type';
import { ListView, RunEndEncoded } from '../layout';
import { corrupt } from '../limits';
import type { FlatTable } from './flatbuffer';

const SCHEMA = { endianness: 0, fields: 1, metadata: 2 } as const;
const FIELD = { name: 0, nullable: 1, typeId: 2, type: 3, dictionary: 4, children: 5, metadata: 6 } as const;
const DICTIONARY = { id: 0, indexType: 1 } as const;

/** The ids of the types that apache-arrow's `Type` lacks. */
const [RUN_END_ENCODED, LIST_VIEW, LARGE_LIST_VIEW] = [22, 25, 26];

/** A map takes two levels of Arrow fields for one level of Spark types. */
const MAX_FIELD_DEPTH = 2 * MAX_DEPTH + 1;

/** What becomes of a field whose type is unknown. One that is skipped gets the null type. */
type Unknown = 'refuse' | 'skip';

/** Reads the Schema table of a message or a footer. */
export function parseSchema(table: FlatTable, unknown: Unknown = 'refuse'): arrow.Schema {
  if (table.short(SCHEMA.endianness) !== 0) {
    const reason = 'The Arrow data is big-endian. Read it with pyarrow on a little-endian machine and write it again.';
    throw new RowcastError('UNSUPPORTED_FORMAT', reason);
  }
  const parser = new FieldParser(table.bytes.length, unknown);
  const fields = table.tables(SCHEMA.fields).map((field) => parser.field(field, 0));
  return new arrow.Schema(fields, parser.metadata(table, SCHEMA.metadata), new Map());
}

class FieldParser {
  /** FlatBuffers may point at one table many times, so a few bytes could unfold into a schema of any size. */
  private allowance: number;

  constructor(
    size: number,
    private readonly unknown: Unknown,
  ) {
    this.allowance = 16 * size;
  }

  field(table: FlatTable, depth: number): arrow.Field {
    if (depth > MAX_FIELD_DEPTH) {
      throw new RowcastError('LIMIT_EXCEEDED', `The Arrow schema nests deeper than ${MAX_DEPTH} levels. Flatten it.`);
    }
    const name = this.text(table, FIELD.name);
    const parameters = table.table(FIELD.type);
    if (name === undefined || parameters === undefined) throw corrupt('a field lacks a valid name or a type');
    const children = table.tables(FIELD.children).map((child) => this.field(child, depth + 1));
    let type = this.type(table.byte(FIELD.typeId), parameters, children);
    const dictionary = table.table(FIELD.dictionary);
    if (dictionary !== undefined) {
      const indexType = dictionary.table(DICTIONARY.indexType);
      const id = dictionary.long(DICTIONARY.id);
      check(Number.isSafeInteger(id));
      const indexes = indexType ? parseInteger(indexType) : new arrow.Int32();
      check(indexes.bitWidth <= 64);
      type = new arrow.Dictionary(type, indexes as arrow.Int32, id);
    }
    return new arrow.Field(name, type, table.byte(FIELD.nullable) !== 0, this.metadata(table, FIELD.metadata));
  }

  private type(id: number, parameters: FlatTable, children: arrow.Field[]): arrow.DataType {
    try {
      return parseType(id, parameters, children);
    } catch (thrown) {
      if (this.unknown === 'skip') return new arrow.Null();
      throw thrown;
    }
  }

  /** Some writers keep binary values here. They are of no use to us, and are left out. */
  metadata(table: FlatTable, slot: number): Map<string, string> {
    const entries = table.tables(slot).map((entry) => [this.text(entry, 0), this.text(entry, 1)]);
    return new Map(entries.filter((entry): entry is [string, string] => !entry.includes(undefined)));
  }

  private text(table: FlatTable, slot: number): string | undefined {
    this.allowance -= 32 + table.items(slot, 1).count;
    if (this.allowance < 0) throw corrupt('its schema repeats itself without end');
    return table.text(slot);
  }
}

/** A type's parameters are read by their slots in Arrow's `Schema.fbs`, with the defaults given there. */
function parseType(id: number, table: FlatTable, children: arrow.Field[]): arrow.DataType {
  const { Type, TimeUnit, DateUnit, IntervalUnit, Precision, UnionMode } = arrow;
  if (id === Type.Struct) return new arrow.Struct(children);
  if (id === Type.Union) return new arrow.Union(upTo(UnionMode.Dense, table.short(0)), [...children.keys()], children);
  if (children.length > 0) return parseContainer(id, table, children);
  switch (id) {
    case Type.Null:
      return new arrow.Null();
    case Type.Bool:
      return new arrow.Bool();
    case Type.Int:
      return parseInteger(table);
    case Type.Float:
      return new arrow.Float(upTo(Precision.DOUBLE, table.short(0)));
    case Type.Decimal:
      check([32, 64, 128, 256].includes(table.int(2, 128)));
      return new arrow.Decimal(table.int(1), table.int(0), table.int(2, 128));
    case Type.Date:
      return new arrow.Date_(upTo(DateUnit.MILLISECOND, table.short(0, DateUnit.MILLISECOND)));
    case Type.Time: {
      const unit = upTo(TimeUnit.NANOSECOND, table.short(0, TimeUnit.MILLISECOND));
      check(table.int(1, 32) === (unit < TimeUnit.MICROSECOND ? 32 : 64));
      return new arrow.Time(unit, table.int(1, 32) as 32);
    }
    case Type.Timestamp:
      return new arrow.Timestamp(upTo(TimeUnit.NANOSECOND, table.short(0)), table.text(1) || null);
    case Type.Duration:
      return new arrow.Duration(upTo(TimeUnit.NANOSECOND, table.short(0, TimeUnit.MILLISECOND)));
    case Type.Interval:
      return new arrow.Interval(upTo(IntervalUnit.MONTH_DAY_NANO, table.short(0)));
    case Type.Utf8:
      return new arrow.Utf8();
    case Type.LargeUtf8:
      return new arrow.LargeUtf8();
    case Type.Utf8View:
      return new arrow.Utf8View();
    case Type.Binary:
      return new arrow.Binary();
    case Type.LargeBinary:
      return new arrow.LargeBinary();
    case Type.BinaryView:
      return new arrow.BinaryView();
    case Type.FixedSizeBinary:
      return new arrow.FixedSizeBinary(upTo(Infinity, table.int(0)));
    default:
      throw unknownType(id);
  }
}

function parseContainer(id: number, table: FlatTable, children: arrow.Field[]): arrow.DataType {
  const [child] = children;
  check(children.length === (id === RUN_END_ENCODED ? 2 : 1));
  switch (id) {
    case arrow.Type.List:
      return new arrow.List(child);
    case arrow.Type.LargeList:
      return new arrow.LargeList(child);
    case arrow.Type.FixedSizeList:
      return new arrow.FixedSizeList(upTo(Infinity, table.int(0)), child);
    case LIST_VIEW:
    case LARGE_LIST_VIEW:
      return new ListView(child, id === LIST_VIEW ? 4 : 8);
    case arrow.Type.Map:
      check(child.typeId === arrow.Type.Struct && child.type.children.length === 2);
      return new arrow.Map_(child);
    case RUN_END_ENCODED:
      check(child.typeId === arrow.Type.Int && child.type.bitWidth <= 64);
      return new RunEndEncoded(children[1].type, child.type, 0);
    default:
      throw unknownType(id);
  }
}

function parseInteger(table: FlatTable): arrow.Int {
  // The format stops at 64 bits. Polars does not.
  check([8, 16, 32, 64, 128].includes(table.int(0)));
  return new arrow.Int(table.byte(1) !== 0, table.int(0) as 32);
}

function upTo(last: number, value: number): number {
  check(value >= 0 && value <= last);
  return value;
}

function check(isValid: boolean): void {
  if (!isValid) throw corrupt('a type in its schema is malformed');
}

/** Not even the other columns can be read, since nothing tells how many buffers this one takes. */
function unknownType(id: number): RowcastError {
  check(id > LARGE_LIST_VIEW);
  const reason = `The Arrow schema has a type with the unknown id ${id}. Write the data without that column.`;
  return new RowcastError('UNSUPPORTED_FORMAT', reason);
}
