"""Writes the Parquet file in argv[1] again, as pyarrow and DuckDB do, into the folder in argv[2]."""

import json
import os
import sys

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

source, folder = sys.argv[1:]
table = pq.read_table(source)
indexed = {"row_group_size": 700, "write_page_index": True}

pq.write_table(table, os.path.join(folder, "pyarrow"))
# Pages close by size here, so each column breaks them at rows of its own.
pq.write_table(table, os.path.join(folder, "pyarrow-pages"), data_page_size=32, write_batch_size=7, **indexed)
pq.write_table(
    table,
    os.path.join(folder, "pyarrow-v2"),
    data_page_version="2.0",
    use_dictionary=False,
    store_decimal_as_integer=True,
    coerce_timestamps="us",
    data_page_size=100,
    write_batch_size=11,
    **indexed,
)

# DuckDB's least row group has 2,048 rows, so the partitions give it smaller files to summarise.
duckdb.execute("SET threads = 1")
duckdb.read_parquet(source).write_parquet(os.path.join(folder, "duckdb"), row_group_size=2048)
rows = duckdb.read_parquet(source)
duckdb.sql("SELECT *, id // 60 AS piece FROM rows").write_parquet(
    os.path.join(folder, "duckdb-pieces"), partition_by=["piece"]
)

nanos = pa.array([1, 1001, 1999, 2000], pa.timestamp("ns", "UTC"))
pq.write_table(pa.table({"at": nanos}), os.path.join(folder, "nanos"), row_group_size=1)

group = pq.ParquetFile(source).metadata.row_group(0)
chunks = [group.column(at) for at in range(group.num_columns)]
json.dump({chunk.path_in_schema: [chunk.has_column_index, chunk.has_offset_index] for chunk in chunks}, sys.stdout)
