"""libjson.read, with the real engines."""

import gzip
import io
import json
import os
import subprocess
import zipfile
from importlib import metadata, resources
from pathlib import Path

import duckdb
import fsspec
import pandas
import polars
import pyarrow
import pytest

import libjson


def rows(log):
    table = pyarrow.table(log)
    table.validate(full=True)
    return table.to_pylist()


def rows_of(data, **options):
    Path("log").write_bytes(data if isinstance(data, bytes) else data.encode())
    return rows(libjson.read("log", **options))


def test_the_package_is_typed_and_needs_no_other():
    assert resources.files("libjson").joinpath("py.typed").is_file()
    assert not metadata.requires("libjson")
    assert metadata.version("libjson") == libjson.__version__


@pytest.mark.parametrize("threads", [1, 3])
def test_each_engine_gets_all_the_records_and_the_rejects_come_once(write_log, threads):
    good, bad = write_log("a.log", 40000)
    log = libjson.read("a.log", rejects="bad", threads=threads)
    assert duckdb.sql("select id from log limit 1").fetchall() == [(good[0]["id"],)]
    assert duckdb.sql("select count(*) from log a join log b using (id)").fetchall() == [(len(good),)]
    assert rows(log) == good
    assert polars.DataFrame(log).to_dicts() == good
    assert pandas.DataFrame.from_arrow(log)["id"].tolist() == [record["id"] for record in good]
    assert Path("bad").read_bytes() == bad


def test_a_late_key_and_a_conflict_lose_nothing():
    found = rows_of('{"n":1}\n' * 100000 + '{"n":"x","late":18446744073709551616}')
    assert found[0] == {"n": "1", "late": None}
    assert found[-1] == {"n": '"x"', "late": "18446744073709551616"}


def test_files_come_in_the_order_of_their_names_however_they_are_compressed(write_log):
    os.mkdir("pods")
    parts = [write_log(f"pods/{name}", 20000, seed) for seed, name in enumerate(["a.log", "b.log", "c.log"])]
    subprocess.run("gzip pods/a.log && zstd -q --rm pods/c.log && touch pods/empty.log", shell=True, check=True)
    rejects = io.BytesIO()
    assert rows(libjson.read("pods/*", rejects=rejects)) == [record for good, _ in parts for record in good]
    assert rejects.getvalue() == b"".join(bad for _, bad in parts)
    assert rows(libjson.read([Path("pods/b.log"), "**/a.*"], rejects=rejects)) == parts[1][0] + parts[0][0]


def test_rejects_of_two_files_do_not_share_a_line():
    Path("a").write_text('{"n":')
    Path("b").write_text("1}\n")
    assert rows(libjson.read(["a", "b"], rejects="bad")) == []
    assert Path("bad").read_text() == '{"n":\n1}\n'


def test_rejects_never_overwrite_the_input():
    Path("bad.log").write_text("x\n")
    with pytest.raises(ValueError, match="overwrite"):
        libjson.read("*.log", rejects="bad.log")
    assert Path("bad.log").read_text() == "x\n"
    with zipfile.ZipFile("logs.zip", "w") as archive:
        archive.writestr("log", "[1]")
    Path("schema").write_text("{}")
    for target in ("logs.zip", "schema"):
        with pytest.raises(ValueError, match="overwrite"):
            libjson.read("zip://log::logs.zip", schema="schema", rejects=target)
    assert rows(libjson.read("zip://log::logs.zip")) == [{"value": [1]}]


def test_rejects_are_whole_even_if_each_write_takes_only_a_part():
    class Slow(io.BytesIO):
        def write(self, data):
            return super().write(data[:2])

    rows_of("oops\n", rejects=(rejects := Slow()))
    assert rejects.getvalue() == b"oops\n"
    rejects.close()
    with pytest.raises(OSError, match="rejects cannot be written"):
        rows_of("oops\n", rejects=rejects)


@pytest.mark.parametrize("threads", [1, 4])
def test_the_first_bad_record_is_an_error_with_its_place(threads):
    Path("a").write_text('{"n":1}\n')
    Path("b").write_text('{"n":1}\n' * 200000 + '{"n":NaN}\n' * 200000)
    with pytest.raises(libjson.Error, match=r"^b:200001:6: .*allow_nan=True") as caught:
        libjson.read(["a", "b"], threads=threads)
    assert (caught.value.path, caught.value.line, caught.value.column) == ("b", 200001, 6)


@pytest.mark.parametrize("engine", [pyarrow.table, polars.DataFrame, lambda log: duckdb.from_arrow(log).fetchall()])
def test_an_error_reaches_the_user_through_each_engine(engine):
    Path("log").write_text('{"n":1}\n{"n":"x"}\n')
    log = libjson.read("log", schema={"properties": {"n": {"type": "integer"}}})
    with pytest.raises(Exception, match="log:2:.*whole number"):
        engine(log)


def test_a_damaged_archive_is_an_error_even_with_rejects():
    Path("log.gz").write_bytes(gzip.compress(b'{"n":1}\n' * 1000)[:-9])
    with pytest.raises(libjson.Error, match="log.gz: .*cut short"):
        libjson.read("log.gz", rejects="bad")


def test_missing_input_is_an_error():
    for paths in ("none", "*.none"):
        with pytest.raises(FileNotFoundError, match="none"):
            libjson.read(paths)
    with pytest.raises(IsADirectoryError):
        libjson.read(".")


def test_a_log_keeps_to_the_bytes_that_were_there_at_first():
    Path("log").write_text('{"n":1}\n')
    log = libjson.read("log")
    with open("log", "a") as file:
        file.write('{"other":')
    assert rows(log) == [{"n": 1}]
    Path("log").write_text('{"n":2}\n' * 1000)
    with pytest.raises(OSError, match="log: .* has been replaced"):
        rows(log)
    log = libjson.read("log")
    os.truncate("log", 4000)
    with pytest.raises(OSError, match="log: the file has shrunk"):
        rows(log)


def test_a_change_after_the_start_of_a_file_is_noticed():
    line = '{"n":1}\n'
    Path("log").write_text(line * 1000)
    log = libjson.read("log", rejects="bad")
    Path("log").write_text(line * 999 + '{"n":2}\n')
    with pytest.raises(OSError, match="replaced"):
        rows(log)
    Path("log").write_text(line * 500 + "spoiled\n" + line * 499)
    with pytest.raises(ValueError, match="a file has changed"):
        rows(log)


def test_rejects_that_would_block_are_an_error():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with open(reading, "rb"), open(writing, "wb", 0) as rejects, pytest.raises(OSError, match="does not block"):
        rows_of("oops\n" * 1000000, rejects=rejects)


def test_a_pipe_can_be_used_again():
    reading, writing = os.pipe()
    os.write(writing, b'{"n":1}\n')
    os.close(writing)
    log = libjson.read(f"/dev/fd/{reading}")
    os.close(reading)
    assert rows(log) == rows(log) == [{"n": 1}]


def test_a_url_is_opened_by_fsspec(write_log):
    good, bad = write_log("log", 60000)
    fsspec.filesystem("memory").pipe(
        {"/logs/a": Path("log").read_bytes(), "/logs/b": gzip.compress(Path("log").read_bytes(), 1)}
    )
    assert rows(libjson.read("memory://logs/*", rejects="bad")) == good * 2
    assert Path("bad").read_bytes() == bad * 2


CRI = "2026-03-01T10:00:00Z stdout "


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (f'{CRI}P {{"n":\n{CRI}F 1}}\n{CRI}F hello\n', {"framing": "cri", "text_key": "t"}, [{"n": 1, "t": None}, {"n": None, "t": "hello"}]),
        ('{"a":{"x":{"n":1}}}', {"framing": "members", "at": "/a", "prefix_key": "k"}, [{"k": "x", "n": 1}]),
        ('{"n":1}\n{"n":2}\n', {"where": "@.n > 1"}, [{"n": 2}]),
        ('{"s":"ab"}\n{"s":"c"}\n', {"where": "match(@.s, 'a.')"}, [{"s": "ab"}]),
        ('{"u":{"id":7}}', {"field": {"id": "/u/id", "no": "/no"}}, [{"id": 7, "no": None}]),
        ('{"u":{"id":7}}', {"field": "id=/u/id"}, [{"id": 7}]),
        ('{"a":1,"b":2}', {"select": ["/b", "/no", "/a"]}, [{"value": [2, None, 1]}]),
        ('{"r":[{"n":1},{"n":2}]}', {"each": "/r"}, [{"n": 1}, {"n": 2}]),
        ('{"m":[91,49,93]}', {"bytes_as_text": "/m", "unwrap": ["/m"]}, [{"m": [1]}]),
        ("{n:1,}", {"json5": True, "ecmascript": False, "where": None}, [{"n": 1}]),
        ('{"n":0.10000000000000000001}', {"keep_numbers": True}, [{"n": "0.10000000000000000001"}]),
        ('{"s":"ab', {"allow_truncated": True}, [{"s": "ab"}]),
        ('{"s":"€"}'.encode("cp1252"), {"encoding": "cp1252"}, [{"s": "€"}]),
        (gzip.compress('{"s":"日本"}\n'.encode("shift_jis") * 50000), {"encoding": "shift_jis"}, [{"s": "日本"}] * 50000),
        ('{"s":"é"}\n'.encode("utf-16"), {}, [{"s": "é"}]),
        ("[1]\n[2]\n[3]\n[4]\n", {"range": (1, 9)}, [{"value": [2]}, {"value": [3]}]),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)  # fmt: skip
def test_options_work_as_for_ljson(data, options, expected):
    assert rows_of(data, **options) == expected


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("[[1]]", {"max_depth": 1}, "max_depth"),
        ("[" + "1," * 600 + "1]", {"max_record": "1K"}, "max_record"),
        ('{"a":1,"a":2}', {"reject_repeated_keys": True}, "log:1:"),
        (b'"\x81"', {"encoding": "cp1252"}, "log:1:2: a byte that means nothing"),
        ("[1]\n[2]\n[3]\nx\n", {"range": (5, 99)}, "log:4:1"),
    ],
)
def test_limits_make_records_bad(data, options, message):
    with pytest.raises(libjson.Error, match=message):
        rows_of(data, **options)


def test_a_schema_gives_the_columns_and_may_refer_to_other_files():
    os.mkdir("shared")
    Path("shared/time.json").write_text('{"type":"string","format":"date-time"}')
    Path("count.json").write_text('{"type":"integer","minimum":0}')
    record = {"properties": {"n": {"$ref": "count.json"}, "t": {"$ref": "https://example.org/time.json"}}}
    Path("api.json").write_text(json.dumps({"$defs": {"record": record}}))
    data = '{"n":1,"t":"2026-03-01T10:00:00Z","more":2}\n{"n":-1}\n'
    (row,) = rows_of(data, schema="api.json#/$defs/record", ref={"https://example.org/": "shared"}, rejects="bad")
    assert (row["n"], row["t"].isoformat(), row["_rest"]) == (1, "2026-03-01T10:00:00+00:00", '{"more":2}')
    assert Path("bad").read_text() == '{"n":-1}\n'


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"framnig": "cri"}, TypeError, "'framnig'. Did you mean 'framing'"),
        ({"progres": None}, TypeError, "'progres'. Did you mean 'progress'"),
        ({"framing": "kri"}, ValueError, "framing needs one of 'lines'"),
        ({"threads": 0}, ValueError, "threads"),
        ({"json5": "no"}, TypeError, "json5"),
        ({"select": "n"}, ValueError, "select needs a JSON Pointer"),
        ({"where": "@.n >"}, ValueError, "^where:"),
        ({"where": "@.a\0"}, ValueError, "NUL"),
        ({"at": "/a"}, ValueError, "at goes only with framing='array'"),
        ({"schema": {"type": 7}}, ValueError, "^schema: .*type"),
        ({"schema": {"$ref": "none.json"}}, ValueError, "none.json"),
        ({"schema": "none.json"}, FileNotFoundError, "none.json"),
        ({"encoding": "hex"}, ValueError, "encoding"),
        ({"rejects": io.StringIO()}, TypeError, "binary file"),
    ],
)
def test_a_wrong_option_is_named(options, kind, message):
    with pytest.raises(kind, match=message):
        rows_of("{}", **options)


def test_a_stream_that_is_given_up_leaves_no_thread_or_file(write_log):
    write_log("log", 200000, torn=0)
    log = libjson.read("log", threads=3)
    rows(log)
    before = [len(os.listdir(f"/proc/self/{kind}")) for kind in ("fd", "task")]
    batches = []
    for _ in range(20):
        log.__arrow_c_stream__()
        with pyarrow.RecordBatchReader.from_stream(log) as reader:
            batches.append(reader.read_next_batch())
    assert all(
        len(os.listdir(f"/proc/self/{kind}")) <= count for kind, count in zip(("fd", "task"), before, strict=True)
    )
    del log
    assert all(batch["id"][5].as_py() == 5 for batch in batches)
