"""Generates types from schemas, compiles them, and sends documents that conform through them.

usage: round_trip.py SOURCE BUILD [SEED [COUNT]]

The schemas are those of cases.json, random ones, and with LIBJSON_TEST_DATA the public ones.
Python's own parser says whether what comes back is the same data.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from random_schemas import random_documents, random_schema

SOURCE, BUILD = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()
SEED = int(sys.argv[3]) if len(sys.argv) > 3 else 1
COUNT = int(sys.argv[4]) if len(sys.argv) > 4 else 300
DATA = Path(os.environ.get("LIBJSON_TEST_DATA", "/nonexistent"))
WARNINGS = "-Werror -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef".split()


@dataclass
class Case:
    label: str
    path: Path
    documents: list
    options: list = field(default_factory=list)


def ljson(*arguments, text=""):
    return subprocess.run([BUILD / "ljson", *arguments], input=text, capture_output=True, encoding="utf-8")


def lines_of(text):
    return text.split("\n")[:-1]


@dataclass
class Number:
    digits: str

    def __eq__(self, other):
        """One that has a fraction or an exponent may become the nearest double, as in any parse."""
        if not isinstance(other, Number):
            return False
        is_real = not self.digits.lstrip("-").isdigit()
        return Decimal(self.digits) == Decimal(other.digits) or (is_real and float(self.digits) == float(other.digits))


def data_of(text):
    return json.loads(text, parse_float=Number, parse_int=Number)


def saved(folder, schema):
    path = folder / f"{len(list(folder.iterdir()))}.json"
    path.write_text(json.dumps(schema))
    return path


def own_cases(folder):
    for case in json.loads((SOURCE / "tests/generate/cases.json").read_text(encoding="utf-8")):
        path, documents = saved(folder, case["schema"]), [json.dumps(d) for d in case["documents"]]
        checked = ljson("lines", "--count", "--schema", path, text="\n".join(documents))
        assert checked.returncode == 0, checked.stderr
        for language in "c", "cpp":
            header = ljson("structs", "--name", "t", path, *(["--cpp"] if language == "cpp" else [])).stdout
            for piece in case.get(language, []):
                assert piece in " ".join(header.split()), f"{case['name']}: {piece!r} is not in\n{header}"
        yield Case(case["name"], path, documents)
    many = {f"m{i}": {"enum": [f"v{j}" for j in range(96 + i)]} if i < 2 else {"type": "string"} for i in range(200)}
    schema = {"type": "object", "properties": {**many, "k" * 5000: {"type": "boolean"}}, "additionalProperties": False}
    yield Case("many members", saved(folder, schema), [json.dumps({"m0": "v0", "m199": "v3", "k" * 5000: True})])
    levels = {
        f"d{i}": {"type": "object", "properties": {k: {"$ref": f"#/$defs/d{i + 1}"} for k in "ab"}} for i in range(60)
    }
    schema = {"$ref": "#/$defs/d0", "$defs": {**levels, "d60": {"type": "string"}}}
    yield Case("sizes that double", saved(folder, schema), ['{"a":{"b":{}},"b":{"c":1}}'])


def random_cases(folder):
    for seed in range(SEED, SEED + COUNT):
        r = random.Random(seed)
        schema = random_schema(r)
        path = saved(folder, schema)
        good = ljson("lines", "--keep-numbers", "--schema", path, text="\n".join(random_documents(r, schema)))
        if good.returncode != 2:  # which is for a schema that leads back to itself
            yield Case(f"seed {seed}: {json.dumps(schema)}", path, lines_of(good.stdout))


def traffic_cases():
    for path in sorted(DATA.glob("traffic/*.schema.json")):
        documents = lines_of(Path(str(path).replace(".schema.json", ".ndjson")).read_text(encoding="utf-8"))
        yield Case(path.name, path, documents)


def suite_cases(folder):
    """Those that need no other document."""
    for draft in "4", "7", "2020-12":
        for file in sorted(DATA.glob(f"schema/draft{draft}/*.json")):
            for group in json.loads(file.read_text(encoding="utf-8")):
                path, options = saved(folder, group["schema"]), ["--draft", draft]
                if ljson("check", "--schema", path, *options, text="1").returncode != 2:
                    documents = [json.dumps(test["data"]) for test in group["tests"] if test["valid"]]
                    yield Case(f"{file.name}: {group['description']}", path, documents, options)


def run(folder, name, cases, compiler, options):
    """Returns the faults. With --plain, it is enough that the bindings can be made."""
    is_cpp = "--cpp" in options
    headers = [ljson("structs", "--name", f"t{i}", c.path, *c.options, *options) for i, c in enumerate(cases)]
    assert all(h.returncode == 0 for h in headers), [h.stderr for h in headers if h.returncode]
    listed = " ".join(f"X(t{i})" for i in range(len(cases)))
    (folder / f"{name}.h").write_text("".join(h.stdout for h in headers) + f"#define TYPES {listed}\n", encoding="utf-8")
    program = folder / name
    subprocess.run(
        [compiler, "-std=c++17" if is_cpp else "-std=c11", *WARNINGS, f"-I{SOURCE}/include", f'-DHEADER="{program}.h"']
        + [SOURCE / f"tests/generate/echo.{'cpp' if is_cpp else 'c'}", "-o", program]
        + [f"-L{BUILD}", "-ljson", f"-Wl,-rpath,{BUILD}"],
        check=True,
    )
    sent = [(i, text) for i, case in enumerate(cases) for text in case.documents if "--plain" not in options]
    given = "".join(f"{i} {text}\n" for i, text in sent)
    answers = lines_of(subprocess.run([program], input=given, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout)
    assert len(answers) == len(sent)
    print(f"{name}: {len(cases)} schemas, {len(sent)} documents", flush=True)
    return [
        f"{name}, t{i}, {cases[i].label[:2000]}\n  sent {text[:400]}\n  got  {answer[:400]}"
        for (i, text), answer in zip(sent, answers, strict=True)
        if answer.startswith("!") or data_of(text) != data_of(answer)
    ]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(os.environ.get("KEEP_IN", name))
        own, made, traffic = list(own_cases(folder)), list(random_cases(folder)), list(traffic_cases())
        small = [case for case in traffic if case.path.stat().st_size < 10000]
        jobs = [
            ("g++", own + made[: COUNT // 10], "g++", ["--cpp"]),
            ("clang++", own + small, "clang++", ["--cpp"]),
            ("gcc", own + made + traffic + list(suite_cases(folder)), "gcc", []),
            ("clang", own + traffic, "clang", []),
            ("plain", own + made, "gcc", ["--plain"]),
            ("plain++", own, "clang++", ["--plain", "--cpp"]),
        ]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            faults = [fault for some in pool.map(lambda job: run(folder, *job), jobs) for fault in some]
    print("\n".join(faults[:20]))
    sys.exit(f"{len(faults)} documents did not come back the same" if faults else 0)


main()
