import { isValidDecimal } from '../../schema/data-type';
import { Variant } from '../../schema/variant/variant';
import { kryoType } from '../../types/kryo';
import * as t from '../../types/t';
import type { AnyType } from '../../types/type';

/** A type, and the values of it that are hardest to read as another. The first is an ordinary one. */
export type Leaf = readonly [type: AnyType, ...values: unknown[]];

const [LEAST_LONG, MOST_LONG] = [-(2n ** 63n), 2n ** 63n - 1n];
const MOST_MILLIS = 8.64e15;
const DATES = [new Date(0), new Date(1), new Date(2), new Date(MOST_MILLIS), new Date(-MOST_MILLIS)];
const JSON_VALUES = [{ a: 1 }, 'text', null];

/** The names are in users' lock files: never change or drop one. */
const LEAVES = new Map<string, Leaf>(
  Object.entries({
    boolean: [t.boolean, true, false],
    byte: [t.byte, 1, 127, -128],
    short: [t.short, 1, 32767, -32768],
    int: [t.int, 1, 2 ** 31 - 1, -(2 ** 31)],
    long: [t.long, 1n, MOST_LONG, LEAST_LONG],
    nanos: [t.nanos, 1n, MOST_LONG, LEAST_LONG],
    longAsNumber: [t.longAsNumber, 1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER],
    longAsString: [t.longAsString, '1', `${MOST_LONG}`, `${LEAST_LONG}`],
    bigInt: [t.bigInt, 1n, 10n ** 38n - 1n],
    float: [t.float, 1, 0.5, 3e38, NaN],
    double: [t.double, 1, 0.1, Number.MAX_VALUE, NaN],
    string: [t.string, 'any text', ''],
    char: [t.char, 'x', '😀'],
    uuid: [t.uuid, '123e4567-e89b-42d3-a456-426614174000', 'FFFFFFFF-FFFF-FFFF-FFFF-FFFFFFFFFFFF'],
    lightError: [t.lightError, new Error('any text')],
    binary: [t.binary, Uint8Array.of(65), Uint8Array.of(255)],
    buffer: [t.buffer, Buffer.of(65), Buffer.of(255)],
    date: [t.date, '2024-02-29', '0001-01-01', '9999-12-31'],
    time: [t.time, '09:30:00', '23:59:59.999999'],
    timestamp: [t.timestamp, ...DATES],
    epochMillis: [t.epochMillis, ...DATES],
    timestampMicros: [t.timestampMicros, 0n, 1n, MOST_LONG, LEAST_LONG],
    timestampNtz: [t.timestampNtz, '2024-02-29T13:00:00', '0001-01-01T00:00:00', '9999-12-31T23:59:59.999999'],
    dayTimeInterval: [t.dayTimeInterval, 1n, MOST_LONG, LEAST_LONG],
    yearMonthInterval: [t.yearMonthInterval, 1, 2 ** 31 - 1],
    json: [t.json(), ...JSON_VALUES],
    'json as variant': [t.json({ as: 'variant' }), ...JSON_VALUES],
    variant: [t.variant, Variant.of(1), Variant.of(MOST_LONG)],
    kryo: [t.kryo(), { a: 1 }],
    'kryo or undefined': [kryoType({ keepsUndefined: true }), { a: 1 }, undefined],
    void: [t.void, null],
  } satisfies Record<string, Leaf>),
);

export function leafNamed(name: string): Leaf | undefined {
  const [precision, scale] = /^decimal\((\d+),(\d+)\)$/.exec(name)?.slice(1).map(Number) ?? [];
  if (!isValidDecimal(precision, scale)) return LEAVES.get(name);
  const most = `${'9'.repeat(precision - scale) || '0'}${scale > 0 ? `.${'9'.repeat(scale)}` : ''}`;
  return [t.decimal(precision, scale), '0', most, `-${most}`];
}
