"""Writes one small file or folder of each kind that is easy to misread, or reads a file of ours with every tool."""
import base64, datetime as dt, decimal, json, os, sys, uuid, warnings

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq

warnings.simplefilter("ignore")


def parts(name, *tables):
    os.mkdir(name)
    for number, table in enumerate(tables):
        pq.write_table(pa.table(table), f"{name}/part.{number}.parquet")


def both(name, table):
    pq.write_table(table, f"{name}.parquet")
    pa.feather.write_feather(table, f"{name}.arrow")


def write(folder):
    os.chdir(folder)
    parts("added", {"id": [1], "s": [{"a": 1}]}, {"id": [2], "note": ["x"], "s": [{"a": 2, "b": True}]})
    parts("grown", {"n": pa.array([1], pa.int8()), "x": [1], "v": [None]}, {"n": [2**40], "x": [1.5], "v": ["x"]})
    parts("clash", {"id": [1]}, {"id": [2], "l": [[1]]}, {"id": [3]}, {"l": [["one"]]})
    os.mkdir("nones")
    for number, value in enumerate([None, "x"]):
        pd.DataFrame({"v": pd.Series([value], dtype=object)}).to_parquet(f"nones/part.{number}.parquet", engine="fastparquet")
    pd.DataFrame({"i": range(12)}).to_parquet("order", engine="fastparquet", file_scheme="hive", row_group_offsets=1)
    pd.DataFrame(index=range(3)).to_parquet("no columns.parquet", engine="fastparquet")
    wall = pd.DataFrame({"at": pd.to_datetime(["2024-03-01 10:00:00.5"]).as_unit("ns")})
    wall.to_parquet("int96.parquet", engine="fastparquet", times="int96")
    wall.assign(at=wall["at"].dt.floor("s").dt.as_unit("s"), id=1).to_parquet("seconds.parquet", engine="fastparquet")
    os.makedirs("stored/ts=2024-05-06")
    pq.write_table(pa.table({"ts": pa.array([1714979098], pa.timestamp("s", "UTC"))}), "stored/ts=2024-05-06/part.parquet")

    both("nanos", pa.table({"at": pa.array([1709287200122999907, -1], pa.timestamp("ns")), "ok": pa.array([1000, 0], pa.timestamp("ns", "UTC"))}))
    both("wide", pa.table({"n": pa.array([decimal.Decimal("1.5"), decimal.Decimal("-1e30")], pa.decimal256(76, 38))}))
    both("case", pa.table({"t": [1], "T": [2.5], "s": [{"k": 1, "K": 2}]}))
    both("mark", pa.table({"\ufeffid": [1], "s": [{"\ufeff": 2}]}))
    ids = pa.ExtensionArray.from_storage(pa.uuid(), pa.array([uuid.UUID(int=2**127 + 9).bytes, None], pa.binary(16)))
    both("uuid", pa.table({"u": ids, "l": pa.ListArray.from_arrays([0, 2, 2], ids)}))
    both("pandas last", pa.table({"at": pa.array([pd.Timestamp.max], pa.timestamp("ns"))}))
    pl.DataFrame([pl.Series("i", [-2, 2**127 - 1], pl.Int128), pl.Series("d", [dt.timedelta(seconds=90)] * 2)]).write_parquet("int128.parquet")

    nulls = pa.nulls(2**26 + 1)
    pq.write_table(pa.table({"l": pa.ListArray.from_arrays([0, len(nulls)], nulls)}), "one row.parquet")
    duckdb.sql("copy (select null::int as n from range(100000000)) to 'one page.parquet' (row_group_size 100000000)")

    # The type id of "later" becomes one that no Arrow has.
    table = pa.table({"later": pa.array([True]), "d": pa.array([90], pa.duration("s"))})
    known, other = (bytes(table.schema.set(0, pa.field("later", type)).serialize()) for type in (pa.bool_(), pa.null()))
    schema = bytes(a if a == b else 99 for a, b in zip(known, other))
    assert schema.count(99) == known.count(99) + 1
    with pq.ParquetWriter("unknown.parquet", table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"ARROW:schema": base64.b64encode(schema)})

    duckdb.sql("select interval '2 days 5 hours' as clock, interval '14 months' as months, interval '1 month 1 day' as mixed").write_parquet("interval.parquet")
    endless = duckdb.sql("select unnest(['2024-02-29', 'infinity'])::date as d, unnest(['2024-02-29', '-infinity'])::timestamp as ts")
    endless.write_parquet("infinity.parquet")
    pa.feather.write_feather(endless.to_arrow_table(), "infinity.arrow")
    duckdb.sql("copy (select repeat('ab', 200000) || range as s from range(100)) to 'zstd22.parquet' (compression zstd, compression_level 22)")
    duckdb.sql("copy (select 1 as id, interval '26 hours' as span, interval '14 months' as term) to 'spans' (format parquet, partition_by (span, term))")


def read(folder):
    """What each tool makes of our file, as text."""
    path, plain = f"{folder}/plain.parquet", ["byte", "short", "wall", "clock"]
    schema = pq.ParquetFile(path).schema
    return {
        "pyarrow": [str(value) for value in pq.read_table(path, columns=plain).to_pylist()[0].values()],
        "polars": [str(value) for value in pl.read_parquet(path, columns=plain).row(0)],
        "duckdb": [str(value) for value in duckdb.execute(f"select {', '.join(plain)} from read_parquet(?)", [path]).fetchone()],
        "fastparquet": str(pd.read_parquet(path, engine="fastparquet")["wall"][0]),
        "annotations": duckdb.execute("select converted_type, logical_type is not null from parquet_schema(?) where name in ?", [path, plain]).fetchall(),
        "widths": [json.loads(schema.column(i).logical_type.to_json())["bitWidth"] for i in (0, 1)],
        "variants": duckdb.execute("select typeof(v), v::json, vs::json from read_parquet(?)", [f"{folder}/variants.parquet"]).fetchall(),
    }


print(json.dumps({"write": write, "read": read}[sys.argv[1]](sys.argv[2])))
