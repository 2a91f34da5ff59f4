import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { expect } from 'chai';
import { encoderFor, Schema, t } from 'rowcast';
import { readArrow, readSchema } from 'rowcast/files';
import { failure } from '../support/checks';
import { withCorpus } from '../support/needs';
import { canonical, canonicalRows, floatBits, refusal } from './support';

/** Stands for a time that Spark's 64 bits of microseconds do not hold exactly. */
const DOES_NOT_FIT = 'does not fit';
const NANOS = { SECOND: 10n ** 9n, MILLISECOND: 10n ** 6n, MICROSECOND: 1000n, NANOSECOND: 1n };

/** Slot `index` of a column in Arrow's integration JSON, in canonical form. */
function expected(json, field, column, index) {
  const { type, children } = field;
  if (type.name === 'null' || column.VALIDITY[index] === 0) return null;
  const value = column.DATA?.[index];
  if (field.dictionary) {
    const { data } = json.dictionaries.find(({ id }) => id === field.dictionary.id);
    return expected(json, { type, children }, data.columns[0], Number(value));
  }
  const elements = (start, end) =>
    Array.from({ length: end - start }, (_, i) => expected(json, children[0], column.children[0], start + i));
  switch (type.name) {
    case 'struct':
      return children.map((child, i) => expected(json, child, column.children[i], index));
    case 'list':
    case 'largelist':
    case 'map':
      return elements(Number(column.OFFSET[index]), Number(column.OFFSET[index + 1]));
    case 'fixedsizelist':
      return elements(index * type.listSize, (index + 1) * type.listSize);
    case 'bool':
      return Boolean(value);
    case 'floatingpoint':
      return floatBits(type.precision === 'SINGLE' ? Math.fround(value) : value);
    case 'binary':
    case 'largebinary':
    case 'fixedsizebinary':
      return value.toLowerCase();
    case 'binaryview':
    case 'utf8view': {
      const { INLINED, BUFFER_INDEX, OFFSET, SIZE } = column.VIEWS[index];
      if (type.name === 'utf8view' && INLINED !== undefined) return INLINED;
      const hex = INLINED ?? column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX].slice(2 * OFFSET, 2 * (OFFSET + SIZE));
      return Buffer.from(hex, 'hex').toString(type.name === 'utf8view' ? 'utf8' : 'hex');
    }
    case 'date':
      return String(type.unit === 'DAY' ? value : Number(value) / 86_400_000);
    case 'interval':
      return type.unit === 'DAY_TIME' ? ['0', String(value.days), String(value.milliseconds)] : String(value);
    case 'time':
    case 'timestamp':
    case 'duration': {
      const nanos = BigInt(value) * NANOS[type.unit];
      const micros = nanos / 1000n;
      if (type.name === 'time' && nanos >= 86_400n * NANOS.SECOND) return DOES_NOT_FIT;
      return nanos % 1000n === 0n && BigInt.asIntN(64, micros) === micros ? String(micros) : DOES_NOT_FIT;
    }
    default:
      return String(value);
  }
}

function expectedColumn(json, position) {
  return json.batches.flatMap(({ count, columns }) =>
    Array.from({ length: count }, (_, row) => expected(json, json.schema.fields[position], columns[position], row)),
  );
}

const isUnknownToSpark = ({ type }) => type.name === 'union';
const mayNotFit = ({ type }) => ['timestamp', 'duration', 'time'].includes(type.name);

/** Reads one column, with a placeholder for each row that is refused. */
function readColumn(field, read) {
  const refused: number[] = [];
  const onInvalid = (error) => {
    expect(error.code).to.equal('NUMERIC_VALUE_OUT_OF_RANGE');
    refused.push(error.row);
  };
  const cells = read(encoderFor(new Schema([field])), { onInvalid }).map((row) => canonical(field.type, row.get(0)));
  for (const row of refused) cells.splice(row, 0, DOES_NOT_FIT);
  return cells;
}

function describeCorpus(folder: string) {
  const jsonOf = (name) =>
    JSON.parse(gunzipSync(readFileSync(join(folder, name.replace(/\..*/, '.json.gz')))).toString());

  it('refuses the big-endian stream', async () => {
    const error = await failure(readArrow(join(folder, 'bigendian_nested.stream')).toArray(), 'UNSUPPORTED_FORMAT');
    expect(error.message).to.include('big-endian').and.include('bigendian_nested.stream');
  });

  for (const name of readdirSync(folder).filter((name) => /^generated.*(stream|arrow_file)$/.test(name))) {
    it(`reads ${name}`, async () => {
      const [path, json] = [join(folder, name), jsonOf(name)];
      const { fields } = json.schema;
      const schema = await readSchema(path);
      const bytes = readFileSync(path);
      expect(schema.fields.map((field) => [field.name, field.nullable])).to.eql(
        fields.map((f) => [f.name, f.nullable]),
      );

      if (!fields.some((field) => isUnknownToSpark(field) || mayNotFit(field))) {
        const columns = fields.map((_, position) => expectedColumn(json, position));
        const rows = columns[0].map((_, row) => columns.map((column) => column[row]));
        expect(canonicalRows(await readArrow(path).toArray())).to.eql(rows);
      }
      if (name.includes('duplicate_fieldnames')) return;

      // apache-arrow has no codecs of its own.
      const table = /lz4|zstd/.test(name) ? undefined : tableFromIPC(bytes);
      schema.fields.forEach((field, position) => {
        if (isUnknownToSpark(fields[position])) {
          const asText = encoderFor(t.struct({ [field.name]: t.nullable(t.string) }));
          expect(refusal(() => asText.fromIPC(bytes), 'UNSUPPORTED_DATATYPE').path).to.equal(field.name);
          return;
        }
        const cells = expectedColumn(json, position);
        expect(readColumn(field, (encoder, options) => encoder.fromIPC(bytes, options))).to.eql(cells);
        if (table) expect(readColumn(field, (encoder, options) => encoder.fromArrow(table, options))).to.eql(cells);
      });
    });
  }

  it('floors nanosecond timestamps into Dates', async () => {
    const json = jsonOf('generated_datetime.stream');
    const position = json.schema.fields.findIndex(({ type }) => type.unit === 'NANOSECOND' && type.timezone);
    const { name } = json.schema.fields[position];
    const floored = (nanos) => new Date(Number((nanos - (((nanos % 10n ** 6n) + 10n ** 6n) % 10n ** 6n)) / 10n ** 6n));
    const dates = json.batches.flatMap(({ columns }) =>
      columns[position].DATA.map((nanos, row) => (columns[position].VALIDITY[row] ? floored(BigInt(nanos)) : null)),
    );
    const type = t.struct({ [name]: t.nullable(t.timestamp) });
    const values = await readArrow(join(folder, 'generated_datetime.stream'), type).toArray();
    expect(values.map((value) => value[name])).to.eql(dates);
  });
}

describe("Apache Arrow's integration files", () => {
  withCorpus('arrow', describeCorpus);
});
