"""What a worker of dask_counts.py runs: libjson through ctypes, with no header."""

import ctypes as c
from collections import Counter
from contextlib import ExitStack
from functools import cache

OK, END = 0, 3  # libjson_status


class Value(c.Structure):
    _fields_ = [("tag", c.c_uint64), ("payload", c.c_uint64)]


class ParseOptions(c.Structure):
    _fields_ = [
        ("flags", c.c_uint32),
        ("max_depth", c.c_uint32),
        ("max_size", c.c_size_t),
        ("reviver", c.c_void_p),
        ("user", c.c_void_p),
        ("picker", c.c_void_p),
        ("reserved", c.c_uint64 * 6),
    ]


class StreamOptions(c.Structure):
    _fields_ = [
        ("parse", ParseOptions),
        ("framing", c.c_uint32),
        ("reserved32", c.c_uint32),
        ("rejects", c.c_void_p),
        ("rejects_user", c.c_void_p),
        ("reserved", c.c_uint64 * 6),
    ]


class Record(c.Structure):
    """The start of libjson_record. The library owns it, so the rest can be left out."""

    _fields_ = [("value", Value), ("error", c.c_void_p)]


class Error(c.Structure):
    _fields_ = [("code", c.c_int), ("message", c.c_char_p)]


@cache
def load(library: str) -> c.CDLL:
    lib, handle = c.CDLL(library), c.c_void_p
    for name, result, arguments in (
        ("picker_new", handle, [handle, handle, c.c_size_t, handle]),
        ("picker_free", None, [handle]),
        ("stream_new", handle, [handle]),
        ("stream_free", None, [handle]),
        ("stream_error", c.POINTER(Error), [handle]),
        ("stream_open_range", c.c_int, [handle, c.c_int, c.c_uint64, c.c_uint64, handle]),
        ("stream_next", c.c_int, [handle, handle]),
        ("writer_new", handle, [handle]),
        ("writer_free", None, [handle]),
        ("writer_text", c.c_char_p, [handle, handle]),
        ("stringify", c.c_int, [handle, Value, handle]),
    ):
        function = getattr(lib, f"libjson_{name}")
        function.restype, function.argtypes = result, arguments
    return lib


def count_range(
    library: str, pointers: list[str], path: str, start: int, end: int
) -> tuple[Counter[str], int]:
    """How often each array of picked values occurs, as JSON text; and how many records are bad."""
    lib = load(library)
    counts: Counter[str] = Counter()
    bad = 0
    with open(path, "rb") as file, ExitStack() as cleanup:
        texts = (c.c_char_p * len(pointers))(*(pointer.encode() for pointer in pointers))
        picker = lib.libjson_picker_new(None, texts, len(pointers), None)
        if not picker:
            raise ValueError(f"not JSON Pointers: {pointers}")
        stream, writer = lib.libjson_stream_new(None), lib.libjson_writer_new(None)
        cleanup.callback(lib.libjson_picker_free, picker)
        cleanup.callback(lib.libjson_stream_free, stream)
        cleanup.callback(lib.libjson_writer_free, writer)

        options, record = StreamOptions(ParseOptions(picker=picker)), c.POINTER(Record)()
        lib.libjson_stream_open_range(stream, file.fileno(), start, end, c.byref(options))
        while (status := lib.libjson_stream_next(stream, c.byref(record))) == OK:
            if record.contents.error:
                bad += 1
            elif lib.libjson_stringify(writer, record.contents.value, None) == OK:
                counts[lib.libjson_writer_text(writer, None).decode()] += 1
            else:
                raise MemoryError
        if status != END:
            raise OSError(f"{path}: {lib.libjson_stream_error(stream).contents.message.decode()}")
    return counts, bad
