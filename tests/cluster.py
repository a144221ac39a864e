"""The Dask example gets the totals of one ljson run. usage: cluster.py BUILD_FOLDER"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from distributed import LocalCluster

EXAMPLE = Path(__file__).resolve().parent.parent / "docs" / "examples" / "dask_counts.py"
SELECT = ["--select", "/level", "--select", "/user/id"]


def write_log(path, seed):
    rng = random.Random(seed)
    with open(path, "w", encoding="utf-8") as log:
        for _ in range(100_000):
            record = {"text": "é" * rng.randrange(40), "level": rng.choice(["info", "warn", None])}
            if rng.random() < 0.9:
                record["user"] = {"id": 2**63 + rng.randrange(5)}
            line = json.dumps(record, ensure_ascii=False)
            log.write(line[: rng.randrange(len(line))] if rng.random() < 0.01 else line)
            log.write("\n")


def main():
    build = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        logs = [Path(folder, name) for name in ("a.ndjson", "b.ndjson")]
        for seed, log in enumerate(logs):
            write_log(log, seed)
        rejects = Path(folder, "rejects")
        run = subprocess.run(
            [build / "ljson", "lines", "--rejects", rejects, *SELECT],
            input=b"".join(log.read_bytes() for log in logs),
            capture_output=True,
        )
        assert run.returncode == 1
        expected = {
            "counts": Counter(run.stdout.decode().splitlines()),
            "bad": rejects.read_bytes().count(b"\n"),
            "workers": 2,
        }
        assert expected["bad"] > 1000 and len(expected["counts"]) == 18

        def check(*arguments):
            command = [sys.executable, EXAMPLE, *logs, *SELECT, "--range-size", "300007", *arguments]
            output = subprocess.check_output([*command, "--library", build / "libjson.so"], cwd=folder, timeout=300)
            assert json.loads(output) == expected, output

        piped = subprocess.run([sys.executable, EXAMPLE, "/dev/stdin", *SELECT], input=b"{}\n", capture_output=True)
        assert piped.returncode == 2 and b"not a regular file" in piped.stderr, piped

        check("--workers", "2")
        with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
                          local_directory=folder) as cluster:
            check("--scheduler", cluster.scheduler_address)
    print(f"cluster: two workers agree with ljson on {sum(expected['counts'].values())} good "
          f"and {expected['bad']} bad records")


if __name__ == "__main__":
    main()
