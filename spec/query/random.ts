import fc from 'fast-check';
import { t } from 'rowcast';
import * as q from 'rowcast/query';

// Random tables and conditions. Both draw on small pools of awkward values, so that they often meet at a bound.

const LONG_TEXT = 'é'.repeat(150);
const TEXTS = [
  '',
  ' ',
  'A',
  'a',
  'ab',
  'ab\u0000',
  'b',
  'z',
  'é',
  '\ue000',
  '\uffff',
  '😀',
  '😀a',
  '\u{10ffff}',
  `${LONG_TEXT}a`,
  `${LONG_TEXT}b`,
];
const DOUBLES = [-Infinity, -1e300, -2.5, -0, 0, 5e-324, 0.1, 1, 2.5, 2 ** 24 + 1, Infinity, NaN];
const FLOATS = [-Infinity, -2.5, -0, 0, Math.fround(0.1), 1, 2 ** 24, NaN];
const INTS = [-(2 ** 31), -10, -1, 0, 1, 2, 9, 10, 50, 100, 2 ** 24 + 1, 2 ** 31 - 1];
const LONGS = [-(2n ** 63n), -1n, 0n, 1n, 2n ** 31n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n];
const PRICES = ['-999.99', '-1.29', '-1.28', '-0.01', '0.00', '0.01', '1.27', '1.28', '2.56', '10.00', '999.99'];
const VAST = [
  `-${'9'.repeat(26)}.9999`,
  '-1.2800',
  '-0.0001',
  '0.0000',
  '0.0128',
  '1.2800',
  '922337203685477.5808',
  `${'9'.repeat(26)}.9999`,
];
const DAYS = ['1900-01-02', '1969-12-31', '1970-01-01', '2024-02-29', '2024-03-10', '9999-12-31'];
const WALL_TIMES = [
  '1969-12-31T23:59:59.999999',
  '1970-01-01T00:00:00',
  '2024-03-10T02:30:00',
  '2024-03-10T02:30:00.5',
];
const MICROS = [-1n, 0n, 1n, 999n, 1000n, 1709164800000000n, 1730609100000001n];
const BYTES = [[], [0], [0, 0], [1], [127], [128], [255], [255, 0]].map((bytes) => Uint8Array.from(bytes));

interface Kind {
  stored: unknown;
  /** What the table holds, in ascending order. */
  values: readonly unknown[];
  /** The type that it is read as, where that is another. */
  read?: unknown;
  /** What it is compared with. Default: its values. */
  probes?: readonly unknown[];
  /** Columns of one family can be compared with each other. */
  family?: string;
}

const NUMBER_PROBES = [...DOUBLES, ...INTS, 2 ** 40];
const DECIMAL_PROBES = [...PRICES, ...VAST, '1.275', '-0.001', '1e40', '-1e40', '9', '1e-50'];

const KINDS: Record<string, Kind> = {
  int: { stored: t.int, values: INTS, probes: NUMBER_PROBES, family: 'number' },
  float: { stored: t.float, values: FLOATS, probes: NUMBER_PROBES, family: 'number' },
  double: { stored: t.double, values: DOUBLES, family: 'number' },
  long: { stored: t.long, values: LONGS, probes: [...LONGS, 2n ** 63n, -(2n ** 64n)], family: 'long' },
  price: { stored: t.decimal(5, 2), values: PRICES, probes: DECIMAL_PROBES, family: 'decimal' },
  vast: { stored: t.decimal(30, 4), values: VAST, probes: DECIMAL_PROBES, family: 'decimal' },
  text: { stored: t.string, values: TEXTS, family: 'text' },
  bytes: { stored: t.binary, values: BYTES },
  flag: { stored: t.boolean, values: [false, true] },
  day: { stored: t.date, values: DAYS },
  wall: { stored: t.timestampNtz, values: WALL_TIMES },
  instant: { stored: t.timestampMicros, values: MICROS, family: 'instant' },
  instantAsNanos: {
    stored: t.timestampMicros,
    values: MICROS,
    read: t.nanos,
    probes: [-1n, 0n, 999n, 1000n, 1001n, 1730609100000001000n],
    family: 'long',
  },
  instantAsMillis: {
    stored: t.timestampMicros,
    values: MICROS,
    read: t.epochMillis,
    probes: [-1, 0, 1, 1730609100000].map((millis) => new Date(millis)),
  },
  intAsLong: { stored: t.int, values: INTS, read: t.long, probes: [...INTS.map(BigInt), ...LONGS], family: 'long' },
  intAsText: {
    stored: t.int,
    values: INTS,
    read: t.string,
    probes: [...INTS.map(String), '-', '1', '0'],
    family: 'text',
  },
  intAsDecimal: { stored: t.int, values: INTS, read: t.decimal(12, 2), probes: DECIMAL_PROBES, family: 'decimal' },
  floatAsDouble: { stored: t.float, values: FLOATS, read: t.double, probes: [...FLOATS, 0.1], family: 'number' },
  dayAsInstant: { stored: t.date, values: DAYS, read: t.timestampMicros, probes: MICROS, family: 'instant' },
};

const NESTED = ['double', 'text'];

function rowType(typeOf: (kind: Kind) => unknown, more = {}) {
  const fields = (names: string[]) =>
    Object.fromEntries(names.map((name) => [name, t.nullable(typeOf(KINDS[name]) as never)]));
  const inner = t.nullable(t.struct(fields(NESTED)));
  return t.struct({
    id: t.int,
    part: t.nullable(t.int),
    ...fields(Object.keys(KINDS)),
    inner,
    list: t.array(t.int),
    ...more,
  });
}

export const STORED = rowType(({ stored }) => stored);
/** To be read with `missing: 'null'`. */
export const READ = rowType(({ stored, read }) => read ?? stored, { lost: t.nullable(t.int) });

/** Each column wanders through its pool in runs, so that pages and row groups have bounds that tell something. */
export function randomTable(seed: number, rows: number) {
  const column = (values: readonly unknown[], salt: number): unknown[] => {
    const run = fc.record({
      length: fc.integer({ min: 1, max: 40 }),
      from: fc.nat(values.length - 1),
      width: fc.nat(2),
      nulls: fc.nat(5),
    });
    const runs = fc.sample(fc.noBias(run), { seed: seed * 100 + salt, numRuns: rows });
    return runs.flatMap(({ length, from, width, nulls }) =>
      Array.from({ length }, (_, at) =>
        nulls === 0 || (nulls === 1 && at % 3 === 0) ? null : values[(from + (at % (width + 1))) % values.length],
      ),
    );
  };
  const columns = Object.entries(KINDS).map(([name, { values }], salt) => [name, column(values, salt)] as const);
  const [doubles, texts, present] = [DOUBLES, TEXTS, [true]].map((values, at) => column(values, 50 + at));
  return Array.from({ length: rows }, (_, id) => ({
    id,
    part: [null, 1, 2][Math.floor((3 * id) / rows)],
    ...Object.fromEntries(columns.map(([name, cells]) => [name, cells[id]])),
    inner: present[id] && { double: doubles[id], text: texts[id] },
    list: Array.from({ length: id % 4 }, () => id),
  })) as never[];
}

/** A condition, with the text that says which when a spec fails. */
export interface RandomCondition {
  text: string;
  on(row): q.Condition;
}

const TESTED: [path: string, kind: Kind][] = [
  ...Object.entries(KINDS),
  ...NESTED.map((name): [string, Kind] => [`inner.${name}`, KINDS[name]]),
  ['part', { ...KINDS.int, probes: [0, 1, 2, 1.5] }],
  ['lost', KINDS.int],
];

const columnAt = (row, path: string) => path.split('.').reduce((owner, key) => owner[key], row);

function test(name: string, path: string, ...values: unknown[]): RandomCondition {
  return {
    text: `${name}(${[path, ...values.map(fc.stringify)].join(', ')})`,
    on: (row) => q[name](columnAt(row, path), ...values),
  };
}

function testsOf([path, { values, probes = values, family }]: (typeof TESTED)[number]): fc.Arbitrary<RandomCondition> {
  const [probe, comparison] = [fc.constantFrom(...probes), fc.constantFrom('eq', 'ne', 'lt', 'le', 'gt', 'ge')];
  const peers = TESTED.filter(([other, kind]) => other === path || (family && kind.family === family));
  const withValue = fc.tuple(comparison, probe).map(([name, value]) => test(name, path, value));
  const withText = fc
    .tuple(fc.constantFrom('startsWith', 'endsWith', 'contains'), probe)
    .map(([name, value]) => test(name, path, value));
  return fc.oneof(
    { weight: 4, arbitrary: withValue },
    family === 'text' ? { weight: 3, arbitrary: withText } : withValue,
    fc.array(probe, { maxLength: 14, size: 'max' }).map((list) => test('isIn', path, list)),
    fc.tuple(probe, probe).map(([low, high]) => test('between', path, low, high)),
    fc
      .tuple(fc.constantFrom('isNull', 'isNotNull'), fc.constantFrom(path, path.split('.')[0]))
      .map(([name, at]) => test(name, at)),
    fc.tuple(comparison, fc.constantFrom(...peers)).map(([name, [other]]) => ({
      text: `${name}(${path}, ${other})`,
      on: (row) => q[name](columnAt(row, path), columnAt(row, other)),
    })),
  );
}

function conditions(depth: number): fc.Arbitrary<RandomCondition> {
  const single = fc.oneof(...TESTED.map(testsOf));
  if (depth === 0) return single;
  const inner = conditions(depth - 1);
  const joined = (name: string, parts: RandomCondition[]): RandomCondition => ({
    text: `${name}(${parts.map(({ text }) => text).join(', ')})`,
    on: (row) => q[name](...parts.map((part) => part.on(row))),
  });
  const pair = fc.tuple(fc.constantFrom('and', 'or'), inner, inner).map(([name, ...parts]) => joined(name, parts));
  return fc.oneof(
    single,
    pair,
    inner.map((part) => joined('not', [part])),
  );
}

export function randomConditions(seed: number, count: number): RandomCondition[] {
  return fc.sample(fc.noBias(conditions(3)), { seed, numRuns: count });
}

/** The reader with skipping off: a condition that follows a limit must see every row. */
export const unskipped = (reader) => reader.limit(Number.MAX_SAFE_INTEGER);

/** ROWCAST_SEED tries other tables and conditions. */
export const SEED = Number(process.env.ROWCAST_SEED ?? 14);
