// The data that Spark judges. A query costs far more than a column, so a few wide tables hold all the cases.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { encoderFor, Row, Schema, t, type Encoder } from 'rowcast';
import { anySchema, SEED } from '../../schema/support';
import { typedValues } from '../../support/arbitraries';
import { CATALOGUE } from './catalogue';
import { anyCell, literalOf, sqlType } from './random';

export interface Table {
  readonly name: string;
  readonly encoder: Encoder<unknown>;
  readonly values: readonly unknown[];
  /** For each value, the SQL for each column. */
  readonly literals: readonly (readonly string[])[];
}

const SCHEMAS_PER_TABLE = 40;
const TYPES_PER_TABLE = 30;
const RANDOM_ROWS = 6;

const entries = Object.entries(CATALOGUE);
const rowCount = Math.max(...entries.map(([, { samples }]) => samples.length));
const samples = Array.from({ length: rowCount }, (_, row) =>
  entries.map(([name, { samples }]) => [name, ...samples[row % samples.length]] as const),
);
const allTypes = t.struct(Object.fromEntries(entries.map(([name, { type }]) => [name, type])));
const values = samples.map((row) => Object.fromEntries(row.filter(([, value]) => value !== undefined)));
const columns = encoderFor(allTypes).schema.fields;
const literals = samples.map((row) => row.map(([, , sql], at) => `cast(${sql} as ${sqlType(columns[at].type)})`));

export const EVERY_TYPE: Table = { name: 'every type', encoder: encoderFor(allTypes), values, literals };

const structs = literals.map((row) => `struct(${row})`);

export const EVERY_TYPE_NESTED: Table = {
  name: 'every type inside an array and a map',
  encoder: encoderFor(t.struct({ list: t.array(t.nullable(allTypes)), byKey: t.map(t.int, allTypes) })),
  values: [
    { list: [null, ...values], byKey: new Map([[7, values[0]]]) },
    { list: [], byKey: new Map() },
  ],
  literals: [
    [`array(null, ${structs})`, `map(7, ${structs[0]})`],
    ['array()', 'map()'],
  ],
};

function randomTable(seed: number): Table {
  // Parquet has no form for a struct without fields.
  const schemas = anySchema().filter((schema) => !JSON.stringify(schema).includes('"fields":[]'));
  const fields = fc.sample(schemas, { seed, numRuns: SCHEMAS_PER_TABLE }).flatMap((schema) => schema.fields);
  const schema = new Schema([...new Map(fields.map((field) => [field.name.toLowerCase(), field])).values()]);
  const rows = fc.sample(anyCell(schema.type), { seed, numRuns: RANDOM_ROWS }) as Row[];
  const literals = rows.map(literalsOf);
  return { name: `the random schema of seed ${seed}`, encoder: encoderFor(schema), values: rows, literals };
}

function randomTypedTable(seed: number): Table {
  // Spark cannot hash a variant, and has times only on request. variant.spec.ts judges those two.
  const isOrdinary = (type) => !/\b(TIME\(|VARIANT\b)/.test(encoderFor(type).schema.toDDL());
  const withEnoughValues = typedValues.filter(({ type, values }) => values.length >= RANDOM_ROWS && isOrdinary(type));
  const columns = fc.sample(withEnoughValues, { seed, numRuns: TYPES_PER_TABLE });
  const encoder = encoderFor(t.tuple(...columns.map(({ type }) => type))) as Table['encoder'];
  const values = Array.from({ length: RANDOM_ROWS }, (_, row) => columns.map(({ values }) => values[row]));
  const literals = values.map((value) => literalsOf(encoder.toRow(value)));
  return { name: `the random t.* types of seed ${seed}`, encoder, values, literals };
}

function literalsOf({ schema, values }: Row): string[] {
  return schema.fields.map(({ type }, at) => literalOf(type, values[at]));
}

export const TABLES = [EVERY_TYPE, EVERY_TYPE_NESTED, randomTable(SEED), randomTypedTable(SEED)];

/** Strict equality that also sees the order of maps and sets, and inside Temporal's values. */
export function expectSame(actual: unknown, expected: unknown): void {
  deepStrictEqual(comparable(actual), comparable(expected));
}

function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (value instanceof Row) return { row: value.values.map(comparable) };
  if (Array.isArray(value)) return value.map(comparable);
  if (value instanceof Map || value instanceof Set) return { [value.constructor.name]: [...value].map(comparable) };
  if (String(value[Symbol.toStringTag]).startsWith('Temporal.')) return { [value[Symbol.toStringTag]]: String(value) };
  if (value instanceof Error) return { [value.name]: value.message };
  if (value instanceof Date || value instanceof RegExp) return value;
  const fields = Object.entries(value).map(([key, field]) => [key, comparable(field)]);
  return { [value.constructor.name]: Object.fromEntries(fields) };
}

/** The schema's JSON with everything nullable, as Spark makes it for any file. */
export function asNullable(schema: Schema): object {
  return JSON.parse(JSON.stringify(schema).replace(/"(nullable|containsNull|valueContainsNull)":false/g, '"$1":true'));
}
