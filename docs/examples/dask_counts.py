#!/usr/bin/python3
"""Counts the values of some fields in large NDJSON files, on a Dask cluster.

Each task is a byte range of one file, which a worker reads with libjson_ranges.py. Every worker must
see the files and the library at the same paths.
"""

import argparse
import json
import os
from collections import Counter
from contextlib import ExitStack

import libjson_ranges
from distributed import Client, LocalCluster  # type: ignore


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--select", action="append", required=True, metavar="POINTER")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="default: a cluster on loopback")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="of that cluster")
    parser.add_argument("--library", default="libjson.so.2")
    parser.add_argument("--range-size", type=int, default=64 << 20, metavar="BYTES")
    args = parser.parse_args()
    if args.range_size < 1:
        parser.error("--range-size must be 1 or more")
    for name in args.files:
        if not os.path.isfile(name):
            parser.error(f"{name} is not a regular file, so it cannot be read in ranges")

    with ExitStack() as cleanup:
        cluster = args.scheduler or cleanup.enter_context(
            LocalCluster(
                n_workers=args.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
            )
        )
        client = cleanup.enter_context(Client(cluster))
        client.upload_file(libjson_ranges.__file__)
        task = (libjson_ranges.count_range, args.library, args.select)
        tasks = [
            client.submit(*task, path, at, at + args.range_size, pure=False)
            for path in map(os.path.realpath, args.files)
            for at in range(0, os.path.getsize(path), args.range_size)
        ]
        total: Counter[str] = Counter()
        bad = 0
        for counts, bad_in_range in client.gather(tasks):
            total.update(counts)
            bad += bad_in_range
        workers = {worker for holders in client.who_has(tasks).values() for worker in holders}
    print(json.dumps({"counts": dict(total.most_common()), "bad": bad, "workers": len(workers)}))


if __name__ == "__main__":
    main()
