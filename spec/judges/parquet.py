"""pyarrow, pandas, Polars and DuckDB as judges of Parquet files. The first argument names a function below."""

import datetime as dt
import json
import random
import sys
import uuid
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from arrow import PEOPLE, rows_of


def read(*paths):
    def report(path):
        table = pq.ParquetFile(path, page_checksum_verification=True).read()
        table.validate(full=True)
        types = [str(field.type) + ("" if field.nullable else " not null") for field in table.schema]
        return {"names": table.schema.names, "types": types, "rows": rows_of(table)}

    return [report(path) for path in paths]


def read_with_others(path):
    import duckdb
    import polars as pl

    return {"polars": rows_of(pl.read_parquet(path).to_arrow()), "duckdb": rows_of(pa.table(duckdb.read_parquet(path)))}


def chunks(path):
    def report(chunk):
        stats = chunk.statistics
        bounds = [str(stats.min), str(stats.max)] if stats.has_min_max else None
        return {"codec": chunk.compression, "dictionary": chunk.has_dictionary_page, "nulls": stats.null_count, "bounds": bounds}

    file = pq.read_metadata(path)
    return [[report(file.row_group(g).column(c)) for c in range(file.num_columns)] for g in range(file.num_row_groups)]


TINY_PAGES = {"data_page_size": 1, "write_batch_size": 3}


def rewrite(*paths):
    """Writes each file again as `<path>.again`, in pages so small that rows and columns end at different places."""
    for number, path in enumerate(paths):
        options = {"data_page_version": ["1.0", "2.0"][number % 2], "use_dictionary": number % 4 < 2}
        pq.write_table(pq.ParquetFile(path).read(), f"{path}.again", row_group_size=17, **TINY_PAGES, **options)


def copy_with_defaults(path):
    """As `<path>.<tool>`. DuckDB makes one page of a whole row group."""
    import duckdb

    pq.write_table(pq.read_table(path), f"{path}.pyarrow")
    duckdb.read_parquet(path).write_parquet(f"{path}.duckdb")


def sample(count=300):
    chance = random.Random(1)

    def column(make, kind):
        return pa.array([None if chance.random() < 0.2 else make() for _ in range(count)], kind)

    def word():
        return chance.choice(["", "prefix", "prefix and more", "東京", "x" * 70]) + str(chance.randrange(40))

    def money(digits):
        return Decimal(f"{chance.randrange(1 - 10**digits, 10**digits)}e-2")

    columns = {
        "flag": column(lambda: chance.random() < 0.5, pa.bool_()),
        "text": column(word, pa.string()),
        "fixed": column(lambda: chance.randbytes(3), pa.binary(3)),
        "half": column(lambda: np.float16(chance.uniform(-9, 9)), pa.float16()),
        "single": column(chance.random, pa.float32()),
        "double": column(chance.random, pa.float64()),
        "words": column(lambda: [word() for _ in range(chance.randrange(9))], pa.list_(pa.string())),
        "longs": column(lambda: [chance.randrange(99) for _ in range(chance.randrange(9))], pa.list_(pa.int64())),
        "waits": column(lambda: [chance.randrange(99)], pa.list_(pa.duration("ms"))),
        "nothing": pa.nulls(count),
    }
    for bits in (8, 16, 32, 64):
        columns[f"int{bits}"] = column(lambda: chance.getrandbits(bits) - 2 ** (bits - 1), f"int{bits}")
        columns[f"uint{bits}"] = column(lambda: chance.getrandbits(bits), f"uint{bits}")
    for digits in (9, 18, 38):
        columns[f"decimal{digits}"] = column(lambda: money(digits), pa.decimal128(digits, 2))
    for unit in ("s", "ms", "us", "ns"):
        for kind in (pa.timestamp(unit), pa.timestamp(unit, "UTC"), pa.duration(unit)):
            columns[str(kind)] = column(lambda: chance.randrange(-(10**6), 10**6) * 1000, kind)
    return pa.table(columns)


def layouts(folder):
    table = sample()
    strings = ["text", "words.list.element"]
    integers = ["int32", "int64", "uint64", "longs.list.element"]

    def encoded(**encodings):
        by_column = {name: encoding for encoding, names in encodings.items() for name in names}
        return {"use_dictionary": False, "column_encoding": by_column}

    cases = {
        **{codec: {"compression": codec} for codec in ("none", "snappy", "gzip", "brotli", "zstd", "lz4")},
        "plain": {"use_dictionary": False, "store_decimal_as_integer": True, "write_page_checksum": True},
        "v2": {"data_page_version": "2.0", "use_dictionary": False, "compression": "zstd"},
        "dictionary-overflow": {"dictionary_pagesize_limit": 200, **TINY_PAGES},
        "int96": {"use_deprecated_int96_timestamps": True},
        "old-lists": {"use_compliant_nested_type": False, "row_group_size": 70},
        "deltas": encoded(DELTA_BINARY_PACKED=integers, DELTA_BYTE_ARRAY=[*strings, "fixed", "decimal38"]),
        "delta-lengths": {**encoded(DELTA_BINARY_PACKED=integers, DELTA_LENGTH_BYTE_ARRAY=strings), **TINY_PAGES},
        "split": encoded(BYTE_STREAM_SPLIT=["half", "single", "double", "fixed", "decimal18", *integers], RLE=["flag"]),
    }
    for name, options in cases.items():
        pq.write_table(table, f"{folder}/{name}.parquet", **options)
    return {"names": list(cases), "rows": rows_of(table)}


def specials(folder):
    import duckdb

    def write(name, column, keys=None, **options):
        table = pa.table({"value": column}, metadata=keys)
        pq.write_table(table, f"{folder}/{name}.parquet", **options)

    int96 = {"use_deprecated_int96_timestamps": True}
    instant = pa.timestamp("us", "UTC")
    write("int96-ends", pa.array([dt.datetime.min, dt.datetime.max], instant), **int96)
    write("int96-nanos", pa.array([1_000_001, -1], pa.timestamp("ns")), **int96)

    def spark(version, *marks, zone="Europe/Oslo"):
        keys = {"version": version, "timeZone": zone, **dict.fromkeys(marks, "")}
        return {f"org.apache.spark.{key}": value for key, value in keys.items()}

    julian, gregorian = [dt.date(1582, 10, 4)], [dt.date(1582, 10, 15), None]
    victorian = pa.array([dt.datetime(1899, 12, 31)], instant)
    write("refused-date", julian, spark("3.5.1", "legacyDateTime"))
    write("refused-spark2", julian, spark("2.4.8"))
    write("refused-timestamp", victorian, spark("3.5.1", "legacyDateTime"))
    write("refused-int96", victorian, spark("3.5.1", "legacyINT96"), **int96)
    write("refused-spark30", victorian, spark("3.0.3"), **int96)
    write("allowed-date", gregorian, spark("3.5.1", "legacyDateTime"))
    write("allowed-corrected", julian, spark("3.5.1", "legacyINT96"))
    write("allowed-utc", victorian, spark("3.5.1", "legacyDateTime", zone="UTC"))
    write("allowed-int96", victorian, spark("3.5.1", "legacyDateTime"), **int96)

    stale = {"type": "struct", "fields": [{"name": "value", "type": "interval year to month"}]}
    write("stale-key", ["text"], {"org.apache.spark.sql.parquet.row.metadata": json.dumps(stale)})
    write("broken-key", ["text"], {"org.apache.spark.sql.parquet.row.metadata": "{"})
    duckdb.sql(f"select '{uuid.UUID(int=2**127 + 10)}'::uuid as id, interval 1 month as term").write_parquet(f"{folder}/uuid.parquet")


def defaults(folder):
    import duckdb
    import pandas as pd
    import polars as pl

    table = pa.table(PEOPLE)
    pq.write_table(table, f"{folder}/pyarrow.parquet")
    pq.write_to_dataset(table, f"{folder}/pyarrow", partition_cols=["id", "Name", "seen"])
    pd.DataFrame(PEOPLE, index=[7, 9]).astype({"plan": "category"}).to_parquet(f"{folder}/pandas.parquet")
    frame = pl.DataFrame(PEOPLE).with_columns(pl.col("plan").cast(pl.Categorical))
    frame.write_parquet(f"{folder}/polars.parquet")
    frame.write_parquet(f"{folder}/polars", partition_by=["id", "Name", "born"])
    duckdb.from_arrow(table).write_parquet(f"{folder}/duckdb.parquet")
    duckdb.from_arrow(table).write_parquet(f"{folder}/duckdb", partition_by=["id", "Name", "active"])


def flights(path):
    import pyarrow.compute as pc

    table = pq.read_table(path)
    return {"rows": table.num_rows, "delay": pc.sum(table["delay"]).as_py(), "origins": len(pc.unique(table["origin"]))}


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
