import json
import random

import pytest


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write_log():
    """Makes a log with some torn lines. Returns its good records, and the bytes of the others."""

    def write(path, count, seed=0, torn=0.01):
        rng, good, bad = random.Random(seed), [], []
        with open(path, "wb") as log:
            for number in range(count):
                record = {"id": seed * count + number, "text": "é" * rng.randrange(60), "user": {"big": 2**63 + seed}}
                line = json.dumps(record, ensure_ascii=False).encode()
                if rng.random() < torn:
                    line = line[: rng.randrange(1, len(line))]
                    bad.append(line + b"\n")
                else:
                    good.append(record)
                log.write(line + b"\n")
        return good, b"".join(bad)

    return write
