"""The engines' side of the races in columns.cpp, each on one thread.

A line of input has a job, an engine, `given` or `learned`, and a file. The job `rows` is answered with how many
there are, or with -1 if the engine fails or drops a key; and `time` with the seconds for a pass.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ["POLARS_MAX_THREADS"] = "1"

import duckdb
import polars
import pyarrow
import pyarrow.json

Read = Callable[[], Any]


def quoted(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def with_duckdb(path: str, is_given: bool, learning: str = "") -> Read:
    """A plain query is its quickest way, as a relation or a parameter makes it learn the columns twice."""
    connection = duckdb.connect(config={"threads": 1})
    connection.execute("set enable_progress_bar = false")
    start, options = f"from read_json({quoted(path)}, format='newline_delimited'", f"sample_size=-1{learning}"
    if is_given:
        columns = connection.execute(f"describe {start}, {options})").fetchall()
        options = "columns={" + ", ".join(f"{quoted(name)}: {quoted(kind)}" for name, kind, *_ in columns) + "}"
    return lambda: connection.execute(f"{start}, {options})").to_arrow_table()


def with_duckdb_keeping_rare_keys(path: str, is_given: bool) -> Read:
    """By default it makes one map of records that have many rare keys."""
    return with_duckdb(path, is_given, ", field_appearance_threshold=0")


def with_polars(path: str, is_given: bool) -> Read:
    schema = polars.read_ndjson(path, infer_schema_length=None).schema if is_given else None
    return lambda: polars.read_ndjson(path, schema=schema, infer_schema_length=None)


def with_pyarrow(path: str, is_given: bool) -> Read:
    reading = pyarrow.json.ReadOptions(use_threads=False)
    schema = pyarrow.json.read_json(path, reading).schema if is_given else None
    return lambda: pyarrow.json.read_json(path, reading, pyarrow.json.ParseOptions(explicit_schema=schema))


def count_rows(table: Any, path: str) -> int:
    with open(path, "rb") as lines:
        keys = {key for record in map(json.loads, lines) if isinstance(record, dict) for key in record}
    return len(table) if table.shape[1] >= len(keys) else -1


def answer(number: float) -> None:
    """In one piece, as the other side reads it."""
    os.write(sys.stdout.fileno(), f"{number}\n".encode())


def main() -> None:
    engines: dict[str, Callable[[str, bool], Read]] = {
        "DuckDB": with_duckdb,
        "DuckDB*": with_duckdb_keeping_rare_keys,
        "Polars": with_polars,
        "pyarrow": with_pyarrow,
    }
    reads: dict[str, Read] = {}
    for line in sys.stdin:
        job, engine, mode, path = line.rstrip("\n").split(" ", 3)
        start = time.perf_counter()
        if job == "time":
            reads[engine]()
            answer(time.perf_counter() - start)
            continue
        try:
            reads[engine] = engines[engine](path, mode == "given")
            answer(count_rows(reads[engine](), path))
        except (duckdb.Error, polars.exceptions.PolarsError, polars.exceptions.PanicException, pyarrow.ArrowException):
            answer(-1)


main()
