import { expect } from 'chai';
import fc from 'fast-check';
import { encoderFor, Row, RowcastError, Schema, type Cell, type DataType } from 'rowcast';
import { SEED } from '../../schema/support';
import { judgeSession, needsDigitsOfJava17 } from './session';
import { anyCell, sqlType } from './random';

/** Values at which some cast starts to lose, by the name of their type. */
const EDGES: Record<string, Cell[]> = {
  boolean: [],
  byte: [0, -128, 127],
  short: [128, -129, 100],
  int: [2 ** 24, 2 ** 24 + 1, 32768, -7],
  long: [2n ** 53n, 2n ** 53n + 1n, 2n ** 31n, -(2n ** 63n), 86_400n, -1n, 9_223_372_036_854n],
  float: [1, 0.5, Math.fround(0.1), 2 ** 31, 2 ** 40, NaN, Infinity, -0],
  double: [1, 0.5, 0.1, 2 ** 31, 2 ** 60, 1e21, 1e-7, 1e300, NaN, -Infinity, -0],
  'decimal(2,0)': [],
  'decimal(9,2)': ['1.00', '0.10', '-128.00', '1234567.89'],
  'decimal(19,0)': ['9223372036854775807', '9223372036854775808', '9007199254740993', '5'],
  'decimal(38,10)': ['0.0000000000', '0.0000001000', '3.0000000000'],
  string: [],
  binary: [Buffer.from('\uFEFFé')],
  date: ['1970-01-01', '1582-10-10', '-000044-03-15'],
  timestamp: [0n, -1_000_000n, -1n, 1_500_000n],
  timestamp_ntz: ['2024-03-10T02:30:00'],
  'interval day to second': [0n, -1n],
  'interval year to month': [0, -1],
};
const ROWS = 25;

const typeOf = (name: string) => Schema.fromDDL(`a ${name}`).fields[0].type;
const schemaOf = (...types: DataType[]) =>
  new Schema(types.map((type, at) => ({ name: `c${at}`, type, nullable: true })));
const TYPES = Object.keys(EDGES).map(typeOf);

/** Our cast of one cell, or the code of our refusal. */
function ourCast(from: DataType, to: DataType, cell: Cell): { cell?: Cell; code?: string } {
  try {
    return {
      cell: encoderFor(schemaOf(to))
        .fromRow(new Row(schemaOf(from), [cell]), { cast: 'checked' })
        .get(0),
    };
  } catch (error) {
    if (error instanceof RowcastError) return { code: error.code };
    throw error;
  }
}

/** Between decimals and floating point, Spark rounds the digits of large whole numbers. That has its own test. */
function hasRoundedDigits(from: DataType, to: DataType, cell: Cell): boolean {
  const kinds = [from.kind, to.kind].sort().join();
  return /^decimal,(double|float)$/.test(kinds) && Math.abs(Number(cell)) > 2 ** 53 && Math.abs(Number(cell)) < 1e38;
}

describe('Spark judges the results of casts', () => {
  const suite = judgeSession({ 'spark.sql.session.timeZone': 'UTC' });
  needsDigitsOfJava17(suite);

  it('each up-cast and checked cast gives what CAST gives, and fails only where CAST loses', async () => {
    const columns = Object.values(EDGES).map((edges, at) => [
      ...edges,
      ...fc.sample(anyCell(TYPES[at]), { seed: SEED, numRuns: ROWS - edges.length }),
    ]);
    const schema = schemaOf(...TYPES);
    const rows = Array.from(
      { length: ROWS },
      (_, row) =>
        new Row(
          schema,
          columns.map((cells) => cells[row]),
        ),
    );
    await (await suite.spark.createDataset(schema, rows)).createOrReplaceTempView('cells');
    const pairs = TYPES.flatMap((from, at) => TYPES.map((to) => ({ from, to, at }))).filter(
      ({ from, to }) => from !== to && schemaOf(to).canRead(schemaOf(from), { cast: 'checked' }).length === 0,
    );
    const selects = pairs.map(({ from, to, at }) => {
      const cast = `try_cast(c${at} as ${sqlType(to)})`;
      // Spark has a function for it, and no cast.
      if (to.kind === 'date')
        return `struct(date_from_unix_date(try_cast(c${at} as int)), try_cast(c${at} as int) is not null)`;
      if (from.kind === 'long' && to.kind === 'timestamp')
        return `struct(${cast}, c${at} between -62135596800 and 253402300799)`;
      if (to.kind === 'string') return `struct(try_validate_utf8(${cast}), is_valid_utf8(${cast}))`;
      // JavaScript sees a float as a double, so the float 0.1 is not the decimal 0.1.
      const sameAsDoubles = [from.kind, to.kind].includes('float') ? `double(${cast}) <=> double(c${at})` : 'true';
      return `struct(${cast}, try_cast(${cast} as ${sqlType(from)}) <=> c${at} and ${sameAsDoubles})`;
    });
    const results = await suite.spark.sql(`select ${selects} from cells`).collect();

    const disagreements = pairs.flatMap(({ from, to, at }, pair) =>
      columns[at].flatMap((cell, row) => {
        if (hasRoundedDigits(from, to, cell)) return [];
        const [theirs, comesBack] = (results[row].get(pair) as Row).values;
        const ours = ourCast(from, to, cell);
        const agrees = ours.code ? !comesBack : comesBack && Object.is(ours.cell, theirs);
        return agrees
          ? []
          : [`${sqlType(from)} ${cell} as ${sqlType(to)}: ${ours.code ?? ours.cell}, not ${theirs} ${comesBack}`];
      }),
    );
    expect(pairs).to.have.length.above(100);
    expect(disagreements).to.deep.equal([]);
  });
});
