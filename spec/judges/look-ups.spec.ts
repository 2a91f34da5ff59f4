import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { Row, Schema } from 'rowcast';
import { readParquet, writeParquet } from 'rowcast/files';
import { and, ge, lt } from 'rowcast/query';
import { canonicalRows } from '../arrow/support';
import { Repeats, repeats, ROWS } from '../files/repeats';
import { scratchFolder } from '../files/support';
import { randomTables } from '../files/tables';
import { needsPython, runPython } from './python';

const judge = (...args: string[]) => runPython(join(__dirname, 'parquet.py'), ...args);

function rowsBetween(reader, key: string, start: number, end: number) {
  return reader.where((row) => and(ge(row[key], start), lt(row[key], end))).toArray();
}

describe('A few rows from the middle of a page', () => {
  needsPython();
  const path = scratchFolder();

  it('are the right ones in random nested tables, in our pages and both versions of pyarrow', async () => {
    const tables = randomTables(40).map((table, index) => {
      const schema = new Schema([{ name: 'key', type: { kind: 'int' }, nullable: false }, ...table.schema.fields]);
      const rows = table.rows.map((row, key) => new Row(schema, [key, ...row.values]));
      return { schema, rows, file: path(`random-${index}`) };
    });
    for (const { schema, rows, file } of tables) await writeParquet(file, schema, rows);
    judge('rewrite', ...tables.map(({ file }) => file));
    for (const { schema, rows, file } of tables) {
      for (let start = 0; start < rows.length; start += 3) {
        const end = start + 1 + (start % 4);
        for (const each of [file, `${file}.again`]) {
          const found = await rowsBetween(readParquet(each, schema), 'key', start, end);
          deepStrictEqual(canonicalRows(found), canonicalRows(rows.slice(start, end)), schema.toDDL());
        }
      }
    }
  });

  it('are the right ones in the long pages of DuckDB and pyarrow', async () => {
    const rows = [...repeats()];
    await writeParquet(path('repeats'), Repeats, rows);
    judge('copy_with_defaults', path('repeats'));
    for (const file of ['repeats', 'repeats.duckdb', 'repeats.pyarrow']) {
      for (const start of [0, 7, 8, 511, 512, 999, 2047, 16_383, 19_999, 33_333, ROWS - 1]) {
        for (const end of [start + 1, start + 70]) {
          const found = await rowsBetween(readParquet(path(file), Repeats), 'distinct_int', start, end);
          deepStrictEqual(found, rows.slice(start, end));
        }
      }
    }
  });
});
