"""Has each tool save seeded values of all its types, and prints what a reader must find in each file or folder.

A value is told as: null, a boolean or a float itself; nanoseconds for any time; hex for bytes; digits for an exact
number; text for the rest; a list for an array; pairs for a map; an object for a struct.
"""
import datetime as dt, decimal, json, os, random, sys, uuid, warnings

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq

warnings.simplefilter("ignore")
decimal.getcontext().prec = 100
folder, seed, rounds = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rng = random.Random(seed)
ROWS = 7
NANOS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


class Kind:
    """An Arrow type, and a source of its values with how each is told."""

    def __init__(self, type, draw, finish=None):
        self.type, self.draw, self.finish = type, draw, finish

    def maybe(self):
        return (None, None) if rng.random() < 0.2 else self.draw()


def told(type, value, tell=lambda same: same, finish=None):
    def draw():
        drawn = value()
        return drawn, tell(drawn)

    return Kind(type, draw, finish)


def between(least, most):
    return rng.choice([least, most, rng.randint(least, most), rng.randint(least, most)])


def integers(bits, signed):
    least, most = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if signed else (0, 2**bits - 1)
    return told(getattr(pa, f"{'' if signed else 'u'}int{bits}")(), lambda: between(least, most), str)


def decimals(type):
    most = 10**type.precision - 1
    return told(type, lambda: decimal.Decimal(between(-most, most)).scaleb(-type.scale), "{:f}".format)


def times(type, least, most):
    per_second = 10**9 // NANOS[type.unit]
    return told(type, lambda: between(least * per_second, most * per_second - 1), lambda n: str(n * NANOS[type.unit]))


def text():
    return "".join(rng.choice("ab é/=%'\"\\\n🐢") for _ in range(rng.randint(0, 20)))


def day():
    return dt.date(1970, 1, 1) + dt.timedelta(rng.randint(-30000, 30000))


def quarters():
    return rng.randint(-2000, 2000) / 4


def extension(type):
    return lambda storage: pa.ExtensionArray.from_storage(type, storage)


def intervals(type):
    def tell(parts):
        return dict(zip(["months", "days", "nanoseconds"], map(str, parts)))

    return told(type, lambda: (rng.randint(-99, 99), rng.randint(-99, 99), rng.randint(-(10**15), 10**15)), tell)


KINDS = {
    "bool": told(pa.bool_(), lambda: rng.random() < 0.5),
    **{f"{'' if signed else 'u'}int{bits}": integers(bits, signed) for bits in (8, 16, 32, 64) for signed in (True, False)},
    **{f"float{bits}": told(getattr(pa, f"float{bits}")(), quarters) for bits in (16, 32, 64)},
    **{name: told(getattr(pa, name)(), text) for name in ("string", "large_string", "string_view")},
    **{name: told(getattr(pa, name)(), lambda: rng.randbytes(rng.randint(0, 20)), bytes.hex) for name in ("binary", "large_binary")},
    "fixed_binary": told(pa.binary(16), lambda: rng.randbytes(16), bytes.hex),
    "decimal9": decimals(pa.decimal128(9, 2)),
    "decimal38": decimals(pa.decimal128(38, 10)),
    "decimal76": decimals(pa.decimal256(76, 38)),
    "date32": told(pa.date32(), day, str),
    "date64": told(pa.date64(), day, str),
    **{f"timestamp_{unit}": times(pa.timestamp(unit), -(10**9), 4 * 10**9) for unit in NANOS},
    **{f"instant_{unit}": times(pa.timestamp(unit, "Asia/Kolkata"), -(10**9), 4 * 10**9) for unit in NANOS},
    **{f"duration_{unit}": times(pa.duration(unit), -(10**7), 10**7) for unit in NANOS},
    **{f"time_{unit}": times((pa.time32 if unit in ("s", "ms") else pa.time64)(unit), 0, 86400) for unit in NANOS},
    "null": told(pa.null(), lambda: None),
    "interval": intervals(pa.month_day_nano_interval()),
    # The rest are made from a whole column, so they do not nest.
    "category": told(pa.string(), lambda: rng.choice("abc"), finish=lambda array: array.dictionary_encode()),
    "uuid": told(pa.binary(16), lambda: rng.randbytes(16), lambda b: str(uuid.UUID(bytes=b)), extension(pa.uuid())),
    "json": told(pa.string(), lambda: json.dumps([text()]), finish=extension(pa.json_())),
    "bool8": told(pa.int8(), lambda: rng.choice([0, 1, -7]), bool, extension(pa.bool8())),
}


def nested(leaves, shapes, depth):
    if depth == 0:
        return rng.choice(leaves)
    inner, shape = nested(leaves, shapes, depth - 1), rng.choice(shapes)
    other = rng.choice(leaves)

    def draw():
        if shape == "struct":
            a, b = inner.maybe(), other.maybe()
            return tuple({"a": a[side], "b b": b[side]} for side in (0, 1))
        items = [inner.maybe() for _ in range(2 if shape == "fixed" else rng.randint(0, 3))]
        if shape == "map":
            return tuple([(f"k{i}", item[side]) for i, item in enumerate(items)] for side in (0, 1))
        return tuple([item[side] for item in items] for side in (0, 1))

    types = {"list": pa.list_, "large": pa.large_list, "fixed": lambda type: pa.list_(type, 2)}
    types["map"] = lambda type: pa.map_(pa.string(), type)
    types["struct"] = lambda type: pa.struct([("a", type), ("b b", other.type)])
    return Kind(types[shape](inner.type), draw)


def table_of(lacking, shapes):
    """A column of each kind whose name starts with none of `lacking`, and some nested ones."""
    kinds = {name: kind for name, kind in KINDS.items() if not name.startswith(tuple(lacking.split()))}
    leaves = [kind for name, kind in kinds.items() if kind.finish is None and name not in ("null", "string_view")]
    kinds |= {f"nested{i}": nested(leaves, shapes.split(), rng.randint(1, 3)) for i in range(10 if shapes else 0)}
    columns, expected = {"id": pa.array(range(ROWS))}, {"id": [str(i) for i in range(ROWS)]}
    for name, kind in kinds.items():
        values, expected[name] = zip(*(kind.maybe() for _ in range(ROWS)))
        array = pa.array(values, kind.type)
        columns[name] = kind.finish(array) if kind.finish else array
    return pa.table(columns), expected


def with_pyarrow(path, keys):
    table, expected = table_of("interval" + (" string_view" if keys else ""), "list large map struct")
    options = {"compression": rng.choice(["snappy", "zstd", "gzip", "lz4", "brotli"]), "data_page_version": rng.choice(["1.0", "2.0"])}
    if keys:
        pq.write_to_dataset(with_keys(table, keys), path, partition_cols=list(keys), **options)
    else:
        pq.write_table(table, path, row_group_size=3, **options)
    return expected


def with_feather(path, keys):
    table, expected = table_of("none", "list large fixed map struct")
    pa.feather.write_feather(table, path, compression=rng.choice(["zstd", "lz4", "uncompressed"]), chunksize=3)
    return expected


def with_pandas(engine, lacking, shapes):
    nullable = {KINDS[name].type: dtype for name in KINDS if "int" in name[:4] and name != "interval" for dtype in [pd.api.types.pandas_dtype(name.replace("u", "U").replace("i", "I"))]}

    def mapper(type):
        is_own = pa.types.is_nested(type) or pa.types.is_time(type)
        return pd.ArrowDtype(type) if is_own else {**nullable, pa.bool_(): pd.BooleanDtype()}.get(type)

    def write(path, keys):
        table, expected = table_of(lacking, shapes)
        frame = with_keys(table, keys).to_pandas(types_mapper=mapper)
        frame.to_parquet(path, engine=engine, partition_cols=list(keys) or None)
        return expected

    return write


def with_polars(path, keys, format="parquet"):
    table, expected = table_of("interval decimal76 date64 uuid json bool8", "list fixed struct")
    frame = pl.from_arrow(with_keys(table, keys))
    for name, dtype, least, most in [("int128", pl.Int128, -(2**127), 2**127 - 1), ("uint128", pl.UInt128, 0, 10**38 - 1)]:
        values = [between(least, most) for _ in range(ROWS)]
        frame = frame.with_columns(pl.Series(name, values, dtype), pl.Series(f"{name}s", [[v, None] for v in values], pl.List(dtype)))
        expected |= {name: [str(v) for v in values], f"{name}s": [[str(v), None] for v in values]}
    if format == "ipc":
        frame.write_ipc(path, compression="zstd")
    else:
        frame.write_parquet(path, partition_by=list(keys) or None)
    return expected


# Each is an expression of `id`, and how it is told.
DUCKDB_COLUMNS = {
    "iv": ("to_months(id::int) + to_days(2) + to_hours(5)", lambda i: {"months": str(i), "days": "2", "milliseconds": "18000000"}),
    "ivs": ("[to_days(id::int), null]", lambda i: [{"months": "0", "days": str(i), "milliseconds": "0"}, None]),
    "v": ("{'a': id, 'b': ['x']}::variant", lambda i: f'{{"a":{i},"b":["x"]}}'),
    "mixed": ("if(id % 2 = 0, id::variant, 'odd'::variant)", lambda i: '"odd"' if i % 2 else str(i)),
    "until": ("if(id = 3, 'infinity', '2024-02-29')::date", lambda i: "infinity" if i == 3 else "2024-02-29"),
    "since": ("[if(id = 4, '-infinity', '2024-02-29 10:00:00')::timestamp]", lambda i: ["-infinity" if i == 4 else "2024-02-29 10:00:00"]),
    "closes": ("if(id = 5, '24:00:00', '17:30:00')::time", lambda i: "24:00:00" if i == 5 else "17:30:00"),
    "zoned": ("'10:00:00+02'::timetz", lambda i: str(8 * 3600 * 10**9)),
    "choice": ("'b'::enum('a', 'b')", lambda i: "b"),
    "huge": ("id::hugeint", float),
}


def with_duckdb(path, keys):
    # DuckDB itself garbles nested fixed-size bytes as it takes them from Arrow.
    table, expected = table_of("interval duration decimal76 float16 instant_ns fixed_binary", "list fixed map struct")
    connection = duckdb.connect()
    connection.register("data", with_keys(table, keys))
    extras = ", ".join(f"{sql} as {name}" for name, (sql, _) in DUCKDB_COLUMNS.items())
    connection.sql(f"select *, {extras} from data").write_parquet(path, compression=rng.choice(["snappy", "zstd"]), partition_by=list(keys) or None)
    return expected | {name: [tell(i) for i in range(ROWS)] for name, (_, tell) in DUCKDB_COLUMNS.items()}


# Two values for each key of a folder, how they are told, and the key's type in DDL.
KEYS = {
    "flag": (pa.array([True, False]), [True, False], "BOOLEAN"),
    "price": (pa.array([decimal.Decimal("1.50"), decimal.Decimal("-20.00")]), ["1.50", "-20.00"], "DECIMAL(4,2)"),
    "ratio": (pa.array([1.0, 1e21]), [1.0, 1e21], "DOUBLE"),
    "day": (pa.array([19782, -1], pa.date32()), ["2024-02-29", "1969-12-31"], "DATE"),
    "at": (pa.array([1714979098000600, 0], pa.timestamp("us", "Asia/Kolkata")), ["1714979098000600000", "0"], "TIMESTAMP"),
    "wall": (pa.array([1714979098000600, 0], pa.timestamp("us")), ["1714979098000600000", "0"], "TIMESTAMP_NTZ"),
    "clock": (pa.array([34200000000, 1], pa.time64("us")), ["34200000000000", "1000"], "TIME"),
    "city": (pa.array(["São Paulo", "007"]), ["São Paulo", "007"], "STRING"),
}


def with_keys(table, keys):
    for key in keys:
        table = table.append_column(key, KEYS[key][0].take([i % 2 for i in range(ROWS)]))
    return table


WRITERS = {
    "pyarrow": with_pyarrow,
    "pandas": with_pandas("pyarrow", "interval uuid json bool8 string_view", "list struct"),
    "fastparquet": with_pandas("fastparquet", "interval uuid json bool8 decimal date time_ float16 duration_ns timestamp_s instant_s", ""),
    "polars": with_polars,
    "duckdb": with_duckdb,
    "feather": with_feather,
    "polars ipc": lambda path, keys: with_polars(path, keys, "ipc"),
}

cases = []
for round in range(rounds):
    for name, write in WRITERS.items():
        format = "arrow" if name in ("feather", "polars ipc") else "parquet"
        for keys in [[]] if format == "arrow" else [[], rng.sample(list(KEYS), len(KEYS))]:
            path = os.path.join(folder, f"{name} {round}" + ("" if keys else f".{format}"))
            columns = write(path, keys)
            folders = {key: [KEYS[key][1][i % 2] for i in range(ROWS)] for key in keys}
            ddl = ", ".join(["id BIGINT"] + [f"`{key}` {KEYS[key][2]}" for key in keys])
            cases.append({"writer": name, "path": path, "format": format, "columns": columns, "folders": folders, "ddl": ddl})
print(json.dumps(cases))
