import { join } from 'node:path';
import { expect } from 'chai';
import { writeArrow, writeParquet } from 'rowcast/files';
import { partitionBy, Sale, sales } from '../files/partitioned';
import { scratchFolder } from '../files/support';
import { needsPython, runPython } from './python';

const judge = (...args: string[]) => runPython(join(__dirname, 'folders.py'), ...args);

describe('Our partitioned folders, judged by other libraries', () => {
  needsPython();
  const path = scratchFolder();

  it('read to the same values in pyarrow, DuckDB and Polars, after an append too', async () => {
    await writeParquet(path('parquet'), Sale, sales.slice(0, 9), { partitionBy });
    await writeParquet(path('parquet'), Sale, sales.slice(9), { partitionBy, mode: 'append', compression: 'zstd' });
    expect(judge(path('parquet'), 'parquet')).to.eql({ pyarrow: sales, duckdb: sales, polars: sales });
  });

  it('read to the same values in pyarrow as Arrow', async () => {
    await writeArrow(path('arrow'), Sale, sales, { partitionBy });
    expect(judge(path('arrow'), 'arrow')).to.eql({ pyarrow: sales });
  });
});
