"""The Python package against each engine's own reader, from the call to a table in memory.

usage: package.py TABLE.tsv LOG...
Both sides may use every core. The engines have their defaults, so they guess their columns from the first records.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dask.dataframe
import duckdb
import polars
import pyarrow
import pyarrow.json

import libjson

SIZE, BLOCK, ROUNDS = 32_000_000, 8_000_000, 7

Read = Callable[[str], Any]


def into_duckdb(source: str, log: object = None) -> Any:
    connection = duckdb.connect()
    connection.execute("set enable_progress_bar = false")
    if log:
        connection.register("log", log)
    return range(connection.execute(f"create table records as from {source}").fetchone()[0])


# For each row, ours and theirs.
RACES: dict[str, tuple[Read, Read]] = {
    "python_duckdb": (
        lambda path: into_duckdb("log", libjson.read(path)),
        lambda path: into_duckdb(f"read_json('{path}', format='newline_delimited')"),
    ),
    "python_polars": (lambda path: polars.DataFrame(libjson.read(path)), polars.read_ndjson),
    "python_pyarrow": (lambda path: pyarrow.table(libjson.read(path)), pyarrow.json.read_json),
    "python_dask": (
        lambda path: libjson.read_dask(path, blocksize=BLOCK).compute(),
        lambda path: dask.dataframe.read_json(path, lines=True, blocksize=BLOCK).compute(),
    ),
}


def seconds_of(read: Read, path: str) -> float:
    start = time.perf_counter()
    read(path)
    return time.perf_counter() - start


def race(ours: Read, theirs: Read, path: str) -> tuple[float, str] | None:
    try:
        rows = len(theirs(path))
    except Exception as error:
        print(f"  the peer fails: {str(error).splitlines()[0][:80]}")
        return None
    if len(ours(path)) != rows:
        raise RuntimeError("the two sides got different numbers of rows")
    rounds = [(seconds_of(ours, path), seconds_of(theirs, path)) for _ in range(ROUNDS)]
    speeds = [Path(path).stat().st_size / statistics.median(times) / 1e9 for times in zip(*rounds, strict=True)]
    return statistics.median(b / a for a, b in rounds), "libjson {:.2f} GB/s, the peer {:.2f} GB/s".format(*speeds)


def results_for(log: Path) -> Iterator[str]:
    text = log.read_bytes()
    with tempfile.NamedTemporaryFile(suffix=".ndjson") as file:
        file.write(text * -(-SIZE // len(text)))
        file.flush()
        for row, (ours, theirs) in RACES.items():
            print(row, log.stem, flush=True)
            if result := race(ours, theirs, file.name):
                print(f"  {result[0]:.2f}x  {result[1]}")
                yield f"{row}\t{log.stem}\t{result[0]}\t{result[1]}\n"


def main() -> None:
    table, *logs = map(Path, sys.argv[1:])
    kernel = table.read_text().split("\t")[0]  # the first run was on the one that is used by default
    with table.open("a") as results:
        results.writelines(f"{kernel}\t{line}" for log in logs for line in results_for(log))


main()
