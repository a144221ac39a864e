"""The keywords of `read` and `read_dask`, and their checks."""

import codecs
import difflib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, Protocol, TypedDict, cast, get_args

Path = str | os.PathLike[str]
Pointers = str | Sequence[str]

# These two are in the order of the library's constants, which for drafts start at 1.
Framing = Literal["lines", "seq", "values", "array", "mixed", "cri", "docker", "sse", "members"]
Draft = Literal["4", "6", "7", "2019-09", "2020-12", "openapi-3.0"]

FLAGS = {
    "ecmascript": 1 << 0,
    "keep_numbers": 1 << 1,
    "allow_comments": 1 << 2,
    "allow_trailing_commas": 1 << 3,
    "allow_nan": 1 << 4,
    "json5": 1 << 5,
    "reject_repeated_keys": 1 << 6,
    "replace_invalid": 1 << 8,
    "reject_surrogates": 1 << 9,
    "replace_surrogates": 1 << 10,
    "allow_byte_escapes": 1 << 11,
    "reject_rounding": 1 << 12,
    "allow_truncated": 1 << 13,
}


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Options(TypedDict, total=False):
    """The options of `ljson lines`, with `_` for `-`. None stands for the default."""

    framing: Framing | None
    at: str | None
    encoding: str | None
    range: tuple[int, int] | None
    threads: int | None
    rejects: Path | Sink | None

    text_key: str | None
    each: str | None
    bytes_as_text: Pointers | None
    unwrap: Pointers | None
    prefix_key: str | None
    where: str | None
    select: Pointers | None
    field: Mapping[str, str] | str | Sequence[str] | None

    schema: Path | Mapping[str, Any] | None
    draft: Draft | None
    ref: Mapping[str, Path] | None
    assert_formats: bool
    responses: bool

    max_depth: int | None
    max_record: int | str | None
    max_work: int | None

    ecmascript: bool
    keep_numbers: bool
    json5: bool
    allow_comments: bool
    allow_trailing_commas: bool
    allow_nan: bool
    allow_byte_escapes: bool
    allow_truncated: bool
    reject_repeated_keys: bool
    reject_rounding: bool
    reject_surrogates: bool
    replace_surrogates: bool
    replace_invalid: bool


# Each of these takes a keyword and its value, and returns the value in its one plain form.


def _instance(name: str, value: Any, kinds: Any, wanted: str) -> Any:
    if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
        raise TypeError(f"{name} needs {wanted}, not {value!r}")
    return value


def _require(holds: object, name: str, value: Any, wanted: str) -> Any:
    if not holds:
        raise ValueError(f"{name} needs {wanted}, not {value!r}")
    return value


def _truth(name: str, value: Any) -> Any:
    return _instance(name, value, bool, "True or False")


def _text(name: str, value: Any) -> Any:
    text = _instance(name, value, str, "a string")
    return _require(not re.search("[\0\ud800-\udfff]", text), name, text, "a string with no NUL or surrogate")


def _pointer(name: str, value: Any) -> Any:
    is_pointer = re.fullmatch("(/([^~/]|~[01])*)*", _text(name, value))
    return _require(is_pointer, name, value, "a JSON Pointer, such as '/user/id'")


def _list(name: str, value: Any) -> Any:
    return [value] if isinstance(value, str) else _instance(name, value, Sequence, "a string or a list of them")


def _pointers(name: str, value: Any) -> Any:
    return [_pointer(name, item) for item in _list(name, value)]


def _fields(name: str, value: Any) -> Any:
    if not isinstance(value, Mapping):
        texts = [_require("=" in _text(name, item), name, item, "'NAME=POINTER'") for item in _list(name, value)]
        value = dict(text.split("=", 1) for text in texts)
        _require(len(value) == len(texts), name, texts, "each name only once")
    return {_text(name, key): _pointer(name, pointer) for key, pointer in value.items()}


def _choice(choices: Any) -> Callable[[str, Any], Any]:
    names = get_args(choices)
    return lambda name, value: _require(str(value) in names, name, str(value), f"one of {', '.join(map(repr, names))}")


def _count(most: int) -> Callable[[str, Any], Any]:
    def check(name: str, value: Any) -> Any:
        number = int(_instance(name, value, Integral, "a whole number"))
        return _require(1 <= number <= most, name, number, f"a number from 1 to {most}")

    return check


def size_in_bytes(name: str, value: Any) -> Any:
    """As for Dask, 64MB is in powers of 1000, and 64MiB of 1024. As for ljson, so is 64M."""
    if isinstance(value, str):
        match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b)?|b?)", value.lower())
        if not match:
            raise ValueError(f"{name} needs a size, such as '64MiB', not {value!r}")
        power = " kmgt".index(match[2] or " ")
        value = int(float(match[1]) * (1000 if match[3] == "b" else 1024) ** power)
    return _count(2**63 - 1)(name, value)


def _range(name: str, value: Any) -> Any:
    ends = [
        int(_instance(name, end, Integral, "two offsets"))
        for end in _instance(name, value, tuple | list, "(start, end)")
    ]
    return _require(len(ends) == 2 and 0 <= ends[0] <= ends[1], name, tuple(ends), "(start, end), in that order")


def _encoding(name: str, value: Any) -> Any:
    try:
        "".encode(_text(name, value))
    except LookupError:
        raise ValueError(f"{name} needs the name of a text encoding, not {value!r}") from None
    return None if codecs.lookup(value).name == "utf-8" else value


def _rejects(name: str, value: Any) -> Any:
    if hasattr(value, "write") and not hasattr(value, "encoding"):
        return value
    return _instance(name, value, str | os.PathLike, "a path or a binary file")


def _schema(name: str, value: Any) -> Any:
    return _instance(name, value, str | os.PathLike | Mapping, "a path or a dict")


def _refs(name: str, value: Any) -> Any:
    pairs = _instance(name, value, Mapping, "a dict from the starts of URIs to those of paths").items()
    return {_text(name, uri): os.fspath(path) + os.sep * os.path.isdir(path) for uri, path in pairs}


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "framing": _choice(Framing),
    "at": _pointer,
    "encoding": _encoding,
    "range": _range,
    "threads": _count(1024),
    "rejects": _rejects,
    "text_key": _text,
    "each": _pointer,
    "bytes_as_text": _pointers,
    "unwrap": _pointers,
    "prefix_key": _text,
    "where": _text,
    "select": _pointers,
    "field": _fields,
    "schema": _schema,
    "draft": _choice(Draft),
    "ref": _refs,
    "max_depth": _count(2**32 - 1),
    "max_record": size_in_bytes,
    "max_work": _count(2**64 - 1),
    **dict.fromkeys([*FLAGS, "assert_formats", "responses"], _truth),
}

_ONLY_WITH_FRAMINGS = {
    "at": ("array", "members"),
    "text_key": ("mixed", "cri", "docker", "sse"),
    "prefix_key": ("mixed", "cri", "docker", "sse", "members"),
    "range": ("lines",),
}


def check_options(function: Callable[..., object], given: Options) -> dict[str, Any]:
    """Returns those that differ from their defaults. `function` is the one that was given them."""
    for name in given.keys() - _CHECKS.keys():
        likely = difflib.get_close_matches(name, [*_CHECKS, *cast(Any, function).__kwdefaults__], 1)
        advice = f". Did you mean {likely[0]!r}?" if likely else ""
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}{advice}")
    checked = {name: _CHECKS[name](name, value) for name, value in given.items() if value is not None}
    options = {name: value for name, value in checked.items() if value is not None and value is not False}
    for name, framings in _ONLY_WITH_FRAMINGS.items():
        if name in options and options.get("framing", "lines") not in framings:
            raise ValueError(f"{name} goes only with framing={' or '.join(map(repr, framings))}")
    for name in ("draft", "ref", "assert_formats", "responses"):
        if name in options and "schema" not in options:
            raise ValueError(f"{name} goes only with schema")
    if options.get("field") and options.get("select"):
        raise ValueError("field cannot go with select")
    return options
