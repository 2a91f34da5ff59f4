"""Prints the rows of a partitioned folder as pyarrow, DuckDB and Polars read them, with their default settings."""
import json
import sys

import duckdb
import polars
import pyarrow.dataset
import pyarrow.parquet

folder, kind = sys.argv[1:]

if kind == "arrow":
    tables = {"pyarrow": pyarrow.dataset.dataset(folder, format="ipc", partitioning="hive").to_table()}
else:
    tables = {
        "pyarrow": pyarrow.dataset.dataset(folder, partitioning="hive").to_table(),
        "duckdb": duckdb.sql("FROM read_parquet(?)", params=[f"{folder}/**/*.parquet"]).to_arrow_table(),
        "polars": polars.read_parquet(folder).to_arrow(),
    }
rows = {judge: sorted(table.to_pylist(), key=lambda row: row["id"]) for judge, table in tables.items()}
print(json.dumps(rows, default=str))
