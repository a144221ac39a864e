"""The interpreter's lock, Ctrl-C, progress, and the end of the process."""

import gzip
import signal
import subprocess
import sys
from pathlib import Path

import pytest

# Some 50 GB of records, none of which passes the filter.
ENDLESS = "libjson.read(['log.gz'] * 600, where='@.n < 0', progress=True, threads=2{})"
GIVEN = ENDLESS.format(", schema={'properties': {'n': {'type': 'integer'}}}")


@pytest.fixture(autouse=True)
def log(in_a_folder_of_its_own):
    Path("log.gz").write_bytes(gzip.compress(b'{"n":1}\n' * 100000) * 100)


@pytest.mark.parametrize(
    "work",
    [
        ENDLESS.format(""),
        f"import pyarrow; pyarrow.table({GIVEN})",
        f"import polars; polars.DataFrame({GIVEN})",
        f"import duckdb; duckdb.from_arrow({GIVEN}).fetchall()",
    ],
    ids=["learning", "pyarrow", "polars", "duckdb"],
)
def test_long_work_shows_progress_lets_other_threads_run_and_stops_on_ctrl_c(work):
    program = f"""
import libjson, signal, sys, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def answer():
    sys.stdin.readline()
    print("running", flush=True)
threading.Thread(target=answer, daemon=True).start()
try:
    try:
        {work}
    except Exception:  # an engine has only its own errors to report it with
        for _ in range(1000):
            time.sleep(0.01)
except KeyboardInterrupt:
    print("interrupted")
"""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            assert b"] " in process.stderr.read(50)
            process.stdin.write(b"\n")
            process.stdin.flush()
            assert process.stdout.readline() == b"running\n"
            process.send_signal(signal.SIGINT)
            output, messages = process.communicate(timeout=30)
        finally:
            process.kill()
    assert (output, process.returncode) == (b"interrupted\n", 0), messages
    assert messages.endswith(b" \r")


@pytest.mark.parametrize(
    ("work", "status"),
    [
        ("reader = pyarrow.RecordBatchReader.from_stream(log); reader.read_next_batch()", 0),
        ("import duckdb; duckdb.sql('from log limit 1').fetchall()", 0),
        (
            "reader = pyarrow.RecordBatchReader.from_stream(log); reader.read_next_batch()\n"
            "warnings.simplefilter('ignore'); os.fork() and os.wait()",
            0,
        ),
        (
            "open('torn', 'w').write('x'); log = libjson.read('torn', rejects='bad'); warnings.simplefilter('ignore')\n"
            "if os.fork(): sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))\n"
            "try: pyarrow.table(log)\n"
            "except OSError: sys.exit(5 + os.path.getsize('bad'))",
            5,
        ),
        (
            "signal.signal(signal.SIGALRM, lambda *_: sys.exit(7)); signal.setitimer(signal.ITIMER_REAL, 0.2)\n"
            f"try: pyarrow.table({GIVEN})\n"
            "except Exception: [time.sleep(0.01) for _ in range(1000)]",
            7,
        ),
    ],
    ids=["open", "reading ahead", "fork", "rejects in a fork", "handler"],
)
def test_the_process_can_end_while_a_stream_is_open(work, status):
    program = f"""
import libjson, os, pyarrow, signal, sys, time, warnings
log = libjson.read("log.gz", schema={{"properties": {{"n": {{"type": "integer"}}}}}}, threads=3)
{work}
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (status, b"")
