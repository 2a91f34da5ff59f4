// Columns whose repeats take the Parquet writer down each of its ways with a dictionary.
import { t } from 'rowcast';

export const ROWS = 40_000;
export const BATCH_SIZE = 300;

/** The number in each row. */
export const PATTERNS: Record<string, (row: number) => number | null> = {
  constant: () => 7,
  few: (row) => (row * row) % 11,
  runs: (row) => (row % 100 < 60 ? Math.floor(row / 100) % 5 : row % 3),
  // Three pages pass before the first repeat.
  late: (row) => row % 900,
  distinct: (row) => row,
  // It pays at first, and then gets more entries than it can hold.
  overflowing: (row) => (row < 3000 ? row % 9 : row),
  // It has repeats, but too few to pay.
  wasted: (row) => (row % 50 === 1 ? row - 1 : row),
  nullsFirst: (row) => (row < 1000 ? null : row % 4),
  nullsOnTrial: (row) => (row >= 300 && row < 900 ? null : row % 1200),
  nullsBetween: (row) => (row % 2000 > 1200 || row % 7 === 0 ? null : -(row % 13) - 1),
};

const KINDS = {
  int: { type: t.int, of: Number },
  long: { type: t.long, of: BigInt },
  double: { type: t.double, of: Number },
  decimal: { type: t.decimal(30, 0), of: String },
  string: { type: t.string, of: String },
};

export const COLUMNS = Object.entries(PATTERNS).flatMap(([pattern, numberAt]) =>
  Object.entries(KINDS).map(([kind, { type, of }]) => ({ name: `${pattern}_${kind}`, pattern, numberAt, type, of })),
);

export const Repeats = t.struct(Object.fromEntries(COLUMNS.map(({ name, type }) => [name, t.nullable(type)])));

export function* repeats(rows = ROWS) {
  for (let row = 0; row < rows; row++) {
    yield Object.fromEntries(
      COLUMNS.map(({ name, numberAt, of }) => {
        const number = numberAt(row);
        return [name, number === null ? null : of(number)];
      }),
    );
  }
}
