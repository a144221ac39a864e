"""libjson.read_dask, on a cluster of several processes."""

import gzip
import io
import os
import signal
from pathlib import Path

import dask
import fsspec
import pyarrow
import pyarrow.parquet
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import libjson


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    place = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path_factory.mktemp("dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def alone():
    with dask.config.set(scheduler="synchronous"):
        yield


def rows(frame):
    return pyarrow.Table.from_pandas(frame.compute(), preserve_index=False).to_pylist()


def test_every_partition_has_the_columns_of_all(client, write_log):
    good, bad = write_log("a.log", 20000)
    Path("b.log.gz").write_bytes(gzip.compress(b'{"id":-1,"late":[1,"x"],"m":null}\n' * 5000 + b"torn", 0))
    Path("c.log").write_text('{"id":-2,"user":{"name":"c"}}\n' * 5000, encoding="utf-16")
    frame = libjson.read_dask("*.log*", blocksize="100kB", rejects="bad")
    assert frame.npartitions == -(-os.path.getsize("a.log") // 100000) + 2
    assert Path("bad").read_bytes() == bad + b"torn"

    whole = pyarrow.table(libjson.read("*.log*", rejects=io.BytesIO()))
    assert rows(frame) == whole.to_pylist()
    assert frame["id"].compute().tolist() == [record["id"] for record in good] + [-1] * 5000 + [-2] * 5000
    assert all(part.dtypes.equals(frame.dtypes) for part in dask.compute(*frame.to_delayed()))
    assert len(frame) == len(whole)
    frame.to_parquet("out", write_index=False)
    assert pyarrow.parquet.read_table("out").sort_by("id").to_pylist() == whole.sort_by("id").to_pylist()


class Killer(WorkerPlugin):
    """Kills the first worker that has finished three tasks of some kind."""

    def __init__(self, kind, marker):
        self.kind, self.marker, self.count = kind, marker, 0

    def transition(self, key, start, finish, **others):
        self.count += start == "executing" and self.kind in str(key)
        if self.count == 3:
            try:
                open(self.marker, "x").close()
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize("kind", ["survey_part", "read-libjson"])
def test_a_killed_worker_loses_and_repeats_nothing(client, write_log, kind):
    good, bad = write_log("log", 40000, seed=1)
    client.wait_for_workers(2, timeout=120)
    client.register_plugin(Killer(kind, os.path.abspath("killed")), name="killer")
    found = rows(libjson.read_dask("log", blocksize=150001, rejects="bad"))
    client.unregister_worker_plugin("killer")
    assert Path("killed").exists()
    assert found == good
    assert Path("bad").read_bytes() == bad


def test_a_bad_record_is_an_error_with_its_line_in_the_whole_file(client):
    Path("log").write_text('{"n":1}\n' * 5000 + '{"n":"x"}\n')
    Path("schema.json").write_text('{"$ref":"record.json"}')
    Path("record.json").write_text('{"properties":{"n":{"type":"integer"}}}')
    frame = libjson.read_dask("log", blocksize=10000, schema="schema.json")
    os.remove("record.json")  # so the workers cannot have needed it
    with pytest.raises(libjson.Error, match="log:5001:") as caught:
        frame.compute()
    assert caught.value.line == 5001


@pytest.mark.parametrize("blocksize", [1, 2, 3, 7, 8, None])
def test_a_cut_may_fall_anywhere(alone, blocksize):
    lines = [b"\xef\xbb\xbf[1]\r\n", b"\n", b"\x1f\x8b\x08\x00\n", b"[2]\n", b"[\0]\0\n", b"\xff\xfe[\n", b"[3]"]
    fsspec.filesystem("memory").pipe("/cuts", b"".join(lines))
    Path("cuts").write_bytes(b"".join(lines))
    for path in ("memory://cuts", "cuts"):
        frame = libjson.read_dask(path, blocksize=blocksize, rejects="bad")
        assert rows(frame) == [{"value": [1]}, {"value": [2]}, {"value": [3]}]
        assert Path("bad").read_bytes() == lines[2] + lines[4] + lines[5]


def test_rejects_that_are_too_large_to_hold_at_once_all_arrive(alone, write_log, monkeypatch):
    good, bad = write_log("log", 3000, torn=0.3)
    monkeypatch.setattr("libjson._dask._MOST_REJECTS", len(bad) // 3)
    assert rows(libjson.read_dask("log", blocksize="20KiB", rejects="bad")) == good
    assert Path("bad").read_bytes() == bad


def test_it_reads_the_files_that_read_does_and_notices_a_rotation(alone):
    Path("a::b.log").write_bytes(b"[1]\nx\0\0\0[2]\ny\n")
    Path(".hidden.log").write_text("[3]")
    expected = pyarrow.table(libjson.read("*.log", rejects="expected")).to_pylist()
    frame = libjson.read_dask("*.log", blocksize=5, rejects="bad")
    assert rows(frame) == expected == [{"value": [1]}, {"value": [2]}]
    assert Path("bad").read_bytes() == Path("expected").read_bytes()
    Path("a::b.log").write_text("[7]\n" * 9)
    with pytest.raises(OSError, match="replaced"):
        frame.compute()


def test_a_record_in_parts_is_not_split(alone):
    Path("log").write_text('2026-03-01T10:00:00Z stdout P {"n":\n2026-03-01T10:00:00Z stdout F 1}\n')
    assert rows(libjson.read_dask("log", framing="cri", blocksize=10)) == [{"n": 1}]


def test_a_misspelled_keyword_is_named():
    with pytest.raises(TypeError, match="'blocksise'. Did you mean 'blocksize'"):
        libjson.read_dask("log", blocksise=1)
