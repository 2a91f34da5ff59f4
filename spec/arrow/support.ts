import { expect } from 'chai';
import { Row, RowcastError, Schema, type Cell, type DataType, type StructType } from 'rowcast';

/** A cell as plain JSON, in the form that the judges and the corpus are brought to as well. */
export function canonical(type: DataType, cell): unknown {
  if (cell === null) return null;
  switch (type.kind) {
    case 'struct':
      return type.fields.map((field, index) => canonical(field.type, cell.values[index]));
    case 'array':
      return cell.map((element) => canonical(type.element, element));
    case 'map':
      return [...cell].map(([key, value]) => [canonical(type.key, key), canonical(type.value, value)]);
    case 'float':
    case 'double':
      return floatBits(cell);
    case 'binary':
      return Buffer.from(cell).toString('hex');
    case 'decimal':
      return String(BigInt(cell.replace('.', '')));
    case 'date':
      return String(Date.parse(`${cell}T00:00:00Z`) / 86_400_000);
    case 'time':
      return canonical({ kind: 'timestampNtz' }, `1970-01-01T${cell}`);
    case 'timestampNtz': {
      const [seconds, fraction = ''] = cell.split('.');
      return String(BigInt(Date.parse(`${seconds}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0')));
    }
    default:
      return typeof cell === 'boolean' ? cell : String(cell);
  }
}

export function floatBits(value: number): string {
  return Number.isNaN(value) ? 'NaN' : Buffer.from(Float64Array.of(value).buffer).toString('hex');
}

export function canonicalRows(rows: Row[]) {
  return rows.map((row) => canonical(row.schema.type, row));
}

/** The error that `work` must throw. */
export function refusal(work: () => unknown, code: string): RowcastError {
  try {
    work();
  } catch (error) {
    if (!(error instanceof RowcastError)) throw error;
    expect(error.code, error.message).to.equal(code);
    return error;
  }
  return expect.fail(`Expected the error ${code}, but there was none.`);
}

const POINT = 'struct<x: int, label: string>';
const point = (...cells: Cell[]) =>
  new Row(new Schema(Schema.fromDDL(`p ${POINT}`).fields[0].type as StructType), cells);

/** The golden files hold exactly these values, so they must never change. */
const COLUMNS: Record<string, Cell[]> = {
  'flag boolean': [true, false, true],
  'tiny tinyint': [-128, 127, 0],
  'small smallint': [-32768, 32767, 0],
  'whole int': [-(2 ** 31), 2 ** 31 - 1, 0],
  'large bigint': [-(2n ** 63n), 2n ** 63n - 1n, 0n],
  'single float': [1.5, -Infinity, NaN],
  'precise double': [Number.MAX_VALUE, -0, 5e-324],
  'price decimal(38,2)': [`${'9'.repeat(36)}.99`, `-${'9'.repeat(36)}.99`, '0.01'],
  '`naïve text` string': ['', 'Zoë 東京 🦀', '\ufeffa\0b'],
  'raw binary': [Uint8Array.of(), Uint8Array.of(0, 255), Uint8Array.of(7)],
  'day date': ['0001-01-01', '9999-12-31', '1969-12-31'],
  'instant timestamp': [-62135596800000000n, 253402300799999999n, -1n],
  'clock timestamp_ntz': ['0001-01-01T00:00:00', '9999-12-31T23:59:59.999999', '1969-12-31T23:59:59.5'],
  'wait interval day to second': [-(2n ** 63n), 2n ** 63n - 1n, 1n],
  'term interval year to month': [-(2 ** 31), 2 ** 31 - 1, 14],
  'nothing void': [null, null, null],
  'grid array<array<int>>': [[], [[1, null], null, []], [[3]]],
  [`point ${POINT}`]: [point(1, 'a'), point(null, null), point(3, '')],
  [`places map<string, ${POINT}>`]: [new Map(), new Map([['b', point(2, 'b')]]), new Map([['', null]])],
};

export const everyType = Schema.fromDDL(Object.keys(COLUMNS).join(', '));

/** Three rows of extremes, and then one of nulls. */
export const extremes = [0, 1, 2, 3].map(
  (index) =>
    new Row(
      everyType,
      Object.values(COLUMNS).map((cells) => cells[index] ?? null),
    ),
);

/** Enough rows to cross several bytes of each bitmap, in an order that does not repeat with them. */
export const manyExtremes = Array.from({ length: 37 }, (_, index) => extremes[(index * index + (index >> 2)) % 4]);
