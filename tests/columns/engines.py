"""ljson's tables, as the real engines read them. usage: engines.py LJSON [SEED ROUNDS]"""

import csv
import datetime
import gzip
import io
import json
import os
import random
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.ipc
import pyarrow.parquet

LJSON = os.path.abspath(sys.argv[1])
SEED, ROUNDS = map(int, sys.argv[2:4] or (1, 70))


def ljson(*arguments, stdin=b"", status=0):
    done = subprocess.run([LJSON, *arguments], input=stdin, capture_output=True, check=False)
    assert done.returncode == status, (arguments, done.stderr[:2000])
    return done.stdout


def table_of(data):
    table = pyarrow.ipc.open_file(pyarrow.py_buffer(data)).read_all()
    table.validate(full=True)
    return table


def read_by_all(data):
    table = table_of(data)
    Path("t.arrow").write_bytes(data)
    assert len(duckdb.from_arrow(table).project("columns(*)::varchar").fetchall()) == table.num_rows
    assert polars.read_ipc("t.arrow", memory_map=False).shape == table.shape
    assert pandas.read_feather("t.arrow").shape == table.shape
    return table


def to_json(value, kind):
    if value is None:
        return None
    if isinstance(kind, pyarrow.JsonType):
        return json.loads(value)
    if pyarrow.types.is_map(kind):
        assert len(dict(value)) == len(value)
        return {key: to_json(item, kind.item_type) for key, item in value}
    if pyarrow.types.is_list(kind):
        return [to_json(item, kind.value_type) for item in value]
    if pyarrow.types.is_struct(kind):
        return {field.name: to_json(value[field.name], field.type) for field in kind}
    return value


def merged(target, patch):
    """RFC 7396."""
    if not isinstance(patch, dict):
        return patch
    target = dict(target) if isinstance(target, dict) else {}
    for key, value in patch.items():
        target[key] = merged(target.get(key), value)
    return target


def comparable(value):
    """Without null members, and with true apart from 1."""
    if isinstance(value, dict):
        return {key: comparable(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [comparable(item) for item in value]
    return ("boolean", value) if isinstance(value, bool) else value


def records_of(table):
    records = []
    for row in table.to_pylist():
        rest = row.pop("_rest", None)
        record = {key: to_json(value, table.schema.field(key).type) for key, value in row.items()}
        record = record["value"] if list(record) == ["value"] else record
        records.append(comparable(record if rest is None else merged(record, json.loads(rest))))
    return records


def check_whole(text, table):
    expected = [comparable(json.loads(line)) for line in text.split(b"\n") if line.strip()]
    got = records_of(table)
    assert len(got) == len(expected)
    for ours, theirs in zip(got, expected, strict=True):
        assert ours == theirs, (ours, theirs, table.schema)


def convert(text, *options):
    Path("in.ndjson").write_bytes(text)
    table = read_by_all(ljson("lines", "--to", "arrow", *options, "in.ndjson"))
    check_whole(text, table)
    return table


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def each_path_gets_the_decided_type():
    json_text = pyarrow.json_()
    for values, kind in [
        ("true null", pyarrow.bool_()),
        ('"2026-03-01T10:00:00Z"', pyarrow.utf8()),
        ("-1 9223372036854775807 -0", pyarrow.int64()),
        ("1 18446744073709551615", pyarrow.uint64()),
        ("-1 18446744073709551615", json_text),
        ("18446744073709551616", json_text),
        ("1 1.0 9007199254740992", pyarrow.float64()),
        ("0.5 9007199254740993", json_text),
        ("[] [1]", pyarrow.list_(pyarrow.int64())),
        ("[]", pyarrow.list_(pyarrow.null())),
        ('{} {"b":"x"}', pyarrow.struct({"b": pyarrow.utf8()})),
        ("null", pyarrow.null()),
        ('1 "1"', json_text),
        ("{}", json_text),
        ('{"b":1} {"B":1}', json_text),
        ('{"":1}', json_text),
        ('{"\\u0000":1}', json_text),
        ('"\\ud800"', json_text),
        (" ".join(f'{{"u{i}":{i},"u{i}":1}}' for i in range(40)), pyarrow.map_(pyarrow.utf8(), pyarrow.int64())),
    ]:
        table = convert("".join(f'{{"a":{value}}}\n' for value in values.split()).encode())
        assert table.schema == pyarrow.schema({"a": kind}), (values, table.schema)
    assert convert(b"1\n2\n").column_names == ["value"]
    assert convert(b"{}\nnull\n").schema == pyarrow.schema({"value": json_text})
    assert convert(b"").num_rows == 0


def what_comes_late_is_kept():
    for last in [{"n": 1, "late": 1}, {"n": 0.5}, {"n": "x"}, {"n": 2**64}, 7]:
        text = lines([{"n": i} for i in range(70000)] + [last])
        assert "_rest" not in convert(text).column_names
        piped = read_by_all(ljson("lines", "--to", "arrow", "--threads", "2", stdin=text))
        assert piped.schema == pyarrow.schema({"n": pyarrow.int64(), "_rest": pyarrow.json_()})
        check_whole(text, piped)


def sparse_columns_have_a_limit():
    table = convert(lines({"timestamp": i, f"k{i}": i} for i in range(9000)))
    assert table.num_columns == 2001 and table.column_names[0] == "timestamp"


def a_schema_gives_times():
    Path("s.json").write_text('{"properties":{"t":{"type":"string","format":"date-time"}}}')
    text = lines({"t": t} for t in ["1969-12-31T23:59:59.5Z", "2026-03-01T12:00:00+02:00", "soon"])
    table = read_by_all(ljson("lines", "--to", "arrow", "--schema", "s.json", stdin=text))
    assert table["t"].cast(pyarrow.timestamp("us", "UTC")).to_pylist() == [
        datetime.datetime(1969, 12, 31, 23, 59, 59, 500000, datetime.UTC),
        datetime.datetime(2026, 3, 1, 10, tzinfo=datetime.UTC),
        None,
    ]
    assert table["_rest"].to_pylist() == [None, '{"t":"2026-03-01T12:00:00+02:00"}', '{"t":"soon"}']


def a_failed_run_leaves_no_whole_file():
    packed = gzip.compress(lines({"n": i} for i in range(300000)))[:-2000]
    for form, read in [("arrow", table_of), ("csv", lambda data: pandas.read_csv(io.BytesIO(data)))]:
        data = ljson("lines", "--to", form, stdin=packed, status=2)
        assert len(data) > 100000
        try:
            read(data)
        except (pyarrow.ArrowInvalid, pandas.errors.ParserError):
            continue
        raise AssertionError(f"a cut {form} file was read")


LEAVES = [
    lambda r: r.choice(["true", "false"]),
    lambda r: str(r.randrange(-1000, 1000)),
    lambda r: str(r.choice([0, 2**53 + 1, 2**63, 2**64 - 1])),
    lambda r: r.choice([repr(r.uniform(-1e6, 1e6)), "1.0", "5", "1e300"]),
    lambda r: json.dumps("".join(r.choices('ab é😀"\\\n,=', k=r.choice([0, 3, 40]))), ensure_ascii=r.random() < 0.5),
    lambda r: r.choice(['"\\ud800"', str(-(10**30)), "null", "{}", "[]", '"\\u0000"']),
]
KEYS = ["a", "b", "c", "A", "a.b", "a key of more than sixteen bytes", "_rest", "é", "\\ud800", "\\u0000"]


def random_kind(r, noise, depth, form=None):
    """A function that makes texts of mostly one form."""
    form = form or r.choice(["leaf"] * (2 + 2 * depth) + ["list", "struct", "struct", "map"])
    if form == "leaf":
        make = r.choice(LEAVES)
    elif form == "list":
        item = random_kind(r, noise, depth + 1)

        def make(r):
            return "[" + ",".join(item(r) for _ in range(r.randrange(4))) + "]"

    else:
        value = random_kind(r, noise, depth + 1)
        keys = r.sample(KEYS if noise else KEYS[:3], 3) if form == "struct" else [f"id{i}" for i in range(r.choice([20, 900]))]
        members = [(key, random_kind(r, noise, depth + 1) if form == "struct" else value) for key in keys]

        def make(r):
            return "{" + ",".join(f'"{key}":{kind(r)}' for key, kind in r.choices(members, k=r.randrange(5))) + "}"

    return lambda r: (r.choice(LEAVES) if r.random() < noise else make)(r)


def random_records_come_back():
    for round_number in range(ROUNDS):
        r = random.Random(SEED * 100000 + round_number)
        kind = random_kind(r, r.choice([0, 0, 0.002, 0.05]), 0, "struct" if round_number % 8 else None)
        count = 30000 if round_number % 30 == 7 else r.choice([1, 20, 500])
        text = "".join(kind(r) + "\n" for _ in range(count)).encode()
        table = convert(text)
        assert table.equals(table_of(ljson("lines", "--to", "arrow", "--threads", "3", "in.ndjson")))
        assert ljson("fields", "in.ndjson") == ljson("fields", "--threads", "3", "in.ndjson")
        first = text[: text.index(b"\n") + 1]
        padded = first * min(65536, (4 << 20) // len(first) + 2) + text if round_number % 3 == 0 else text
        piped = table_of(ljson("lines", "--to", "arrow", "--threads", "2", stdin=padded))
        check_whole(text, piped.slice(piped.num_rows - count))

        Path("s.json").write_bytes(ljson("schema", "in.ndjson"))
        given = table_of(ljson("lines", "--to", "arrow", "--schema", "s.json", "in.ndjson"))
        assert given.select(table.column_names).equals(table), (given.schema, table.schema)

        # A schema that is learned from a few records refuses just what it refuses without --to.
        Path("s.json").write_bytes(ljson("schema", stdin=b"".join(text.splitlines(keepends=True)[:10])))
        good = subprocess.run([LJSON, "lines", "--schema", "s.json", "--keep-numbers", "in.ndjson"], capture_output=True, check=False)
        check_whole(good.stdout, table_of(ljson("lines", "--to", "arrow", "--schema", "s.json", "in.ndjson", status=good.returncode)))

        rows = list(csv.reader(io.StringIO(ljson("lines", "--to", "csv", "-r", "in.ndjson").decode(), newline="")))
        assert len(rows) == count + 1 and len(set(map(len, rows))) == 1
        for field in table.schema:
            if field.type == pyarrow.utf8() and rows[0].count(field.name) == 1:
                column = rows[0].index(field.name)
                assert [row[column] for row in rows[1:]] == [text or "" for text in table[field.name].to_pylist()]


def public_logs_come_back():
    folder = os.environ.get("LIBJSON_TEST_DATA")
    paths = sorted(Path(folder).glob("[lt]*/*.ndjson")) if folder else []
    for path in paths:
        pyarrow.parquet.write_table(convert(path.read_bytes()), "t.parquet")
    print(f"{len(paths)} public logs")


with tempfile.TemporaryDirectory() as work:
    os.chdir(work)
    warnings.filterwarnings("ignore", "Extension type")  # Polars reads arrow.json as strings
    csv.field_size_limit(1 << 30)
    for test in [
        each_path_gets_the_decided_type,
        what_comes_late_is_kept,
        sparse_columns_have_a_limit,
        a_schema_gives_times,
        a_failed_run_leaves_no_whole_file,
        random_records_come_back,
        public_logs_come_back,
    ]:
        test()
        print("ok:", test.__name__.replace("_", " "), flush=True)
