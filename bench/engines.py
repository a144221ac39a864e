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


def with_duckdb(path: str, is_given: bool) -> Read:
    connection = duckdb.connect(config={"threads": 1})
    connection.execute("set enable_progress_bar = false")
    learned = connection.read_json(path, format="newline_delimited", sample_size=-1)
    columns = dict(zip(learned.columns, map(str, learned.types), strict=True))
    options = {"columns": columns} if is_given else {"sample_size": -1}
    return lambda: connection.read_json(path, format="newline_delimited", **options).to_arrow_table()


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
    engines = {"DuckDB": with_duckdb, "Polars": with_polars, "pyarrow": with_pyarrow}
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
