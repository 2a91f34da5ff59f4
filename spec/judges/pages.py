"""Prints a digest of each column of each file, as pyarrow, Polars and DuckDB read it with their default settings."""

import hashlib
import json
import struct
import sys

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


def as_integers(column):
    return (b"null" if number is None else b"%d" % number for number in column.cast(pa.int64()).to_pylist())


def as_bits(column):
    return (struct.pack("<d", number) for number in column.to_pylist())


def as_bytes(column):
    return column.cast(pa.large_binary()).to_pylist()


def digests(table):
    cells_of = globals()[sys.argv[1]]
    return {name: hashlib.md5(b",".join(cells_of(table[name]))).hexdigest() for name in table.column_names}


def report(path):
    tables = {"pyarrow": pq.read_table(path), "polars": pl.read_parquet(path).to_arrow(), "duckdb": pa.table(duckdb.read_parquet(path))}
    return {judge: digests(table) for judge, table in tables.items()}


print(json.dumps([report(path) for path in sys.argv[2:]]))
