"""Writes the Parquet file in argv[1] again, without a page index, into the folder in argv[2]."""

import os
import sys

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq

source, folder = sys.argv[1:]
table = pq.read_table(source)

# Pages close by size, so each column breaks them at rows of its own. A full dictionary gives way to plain pages.
small = {"data_page_size": 32, "write_batch_size": 7, "write_page_index": False}
pq.write_table(table, os.path.join(folder, "pyarrow"), dictionary_pagesize_limit=64, **small)
pq.write_table(table, os.path.join(folder, "pyarrow-v2"), data_page_version="2.0", row_group_size=90, **small)
duckdb.read_parquet(source).write_parquet(os.path.join(folder, "duckdb"))
polars.read_parquet(source).write_parquet(os.path.join(folder, "polars"), data_page_size=100)

ids = range(2000)
pq.write_table(
    pa.table({"id": pa.array(ids, pa.int32()), "name": [f"name {id}" for id in ids]}),
    os.path.join(folder, "sorted"),
    compression="gzip",
    dictionary_pagesize_limit=1000,
    **small,
)
