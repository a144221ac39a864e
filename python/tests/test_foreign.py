"""The way that docs/abi.md gives for an interface that cannot pass a union by value."""

import os
import re
from pathlib import Path

import pytest

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "abi.md"


@pytest.fixture
def example(capsys):
    if "LIBJSON_LIBRARY" not in os.environ:
        pytest.skip("LIBJSON_LIBRARY must name libjson.so")
    program = re.search("```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    names = {}
    exec(program.replace("libjson.so.2", os.environ["LIBJSON_LIBRARY"]), names)
    assert capsys.readouterr().out == "2.5\n"
    return names["ffi"], names["lib"]


def test_a_callback_takes_and_returns_values(example):
    ffi, lib = example
    ffi.cdef("""
        typedef struct { void *user, *doc; libjson_value holder, key, value; } libjson_visit;
        libjson_value libjson_custom(void *doc, libjson_value (*to_json)(const libjson_visit *), void *user);
        libjson_value libjson_double(double);
        void *libjson_writer_new(void *);
        int libjson_stringify(void *writer, libjson_value, void *options);
        const char *libjson_writer_text(void *writer, size_t *);
    """)
    to_json = ffi.callback("libjson_value(const libjson_visit *)", lambda visit: lib.libjson_double(-0.125))
    writer = lib.libjson_writer_new(ffi.NULL)
    assert (
        lib.libjson_stringify(writer, lib.libjson_custom(lib.libjson_doc_new(ffi.NULL), to_json, ffi.NULL), ffi.NULL)
        == 0
    )
    assert ffi.string(lib.libjson_writer_text(writer, ffi.NULL)) == b"-0.125"
