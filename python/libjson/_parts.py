"""Files, and the ranges of bytes that are read from them."""

import errno
import glob
import os
import shutil
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import IO, Any

from . import _core
from ._options import Path

Paths = Path | Iterable[Path]

_BLOCK = 1 << 16


# A file is known again by this much of its start and of its end.
_END = 1024


def _ends_of(size: int) -> list[tuple[int, int]]:
    return [(start, end) for start, end in ((0, min(size, _END)), (max(size - _END, _END), size)) if start < end]


def _read_ends(file: IO[bytes], size: int) -> bytes:
    return b"".join(block for start, end in _ends_of(size) for _, block in _blocks(file, start, end))


def _fetch_ends(filesystem: Any, sizes: dict[str, int]) -> dict[str, bytes]:
    """All at once, and with none of the reading ahead that an open file does."""
    ranges = [(path, start, end) for path, size in sizes.items() for start, end in _ends_of(size)]
    found = dict.fromkeys(sizes, b"")
    pieces = filesystem.cat_ranges(*map(list, zip(*ranges, strict=True))) if ranges else []
    for (path, _, _), piece in zip(ranges, pieces, strict=True):
        if isinstance(piece, Exception):
            raise piece
        found[path] += piece
    return found


@dataclass(frozen=True)
class Part:
    """The lines of a file that start from `start` and before `end`. What is added to the file later is not read."""

    name: str  # for messages
    path: str
    size: int
    start: int
    end: int
    magic: bytes  # its first four bytes
    hash_of_ends: int
    local_path: str | None = None  # its own, or that of the archive that it is in
    filesystem: Any = None  # of fsspec
    version: str = ""  # by which Dask tells it from an earlier file of that name
    copy: IO[bytes] | None = None  # of a pipe, which is removed with the last of its parts

    @staticmethod
    def whole(name: str, path: str, size: int, ends: bytes, **others: Any) -> "Part":
        return Part(name, path, size, 0, size, ends[:4], zlib.crc32(ends), **others)

    def open(self) -> IO[bytes]:
        with ExitStack() as cleanup:
            file: IO[bytes] = self.filesystem.open(self.path, "rb") if self.filesystem else open(self.path, "rb", 0)
            cleanup.enter_context(file)
            if self.has_descriptor():
                ends = _read_ends(file, self.size)
            else:
                ends = _fetch_ends(self.filesystem, {self.path: self.size})[self.path]
            if zlib.crc32(ends) != self.hash_of_ends:
                raise OSError(f"{self.name}: the file has shrunk or has been replaced since it was first read")
            cleanup.pop_all()
        return file

    def has_descriptor(self) -> bool:
        """Another filesystem's may be that of an archive or a cache."""
        return not self.filesystem or _is_local(self.filesystem)

    def can_be_split(self) -> bool:
        """Whether it is neither compressed nor in UTF-16 or UTF-32."""
        is_wide = b"\0" in self.magic[:2] or self.magic[:1] in (b"\xfe", b"\xff")
        return not is_wide and not _core.is_compressed(self.magic)

    def between(self, start: int, end: int) -> "Part":
        return replace(self, start=min(start, self.size), end=min(end, self.size))

    def find_lines(self, file: IO[bytes]) -> tuple[int, int]:
        """Where its first line starts, and where its last one ends."""
        start = _next_line(file, self.start, self.end)
        return start, _next_line(file, self.end, self.size) if start < self.end else start


def _blocks(file: IO[bytes], start: int, end: int) -> Iterator[tuple[int, bytes]]:
    file.seek(start)
    while start < end and (block := file.read(min(_BLOCK, end - start))):
        yield start, block
        start += len(block)


def _next_line(file: IO[bytes], offset: int, end: int) -> int:
    """The first start of a line from `offset` on; or `end`."""
    if offset in (0, end):
        return offset
    starts = (at + block.index(b"\n") + 1 for at, block in _blocks(file, offset - 1, end) if b"\n" in block)
    return next(starts, end)


def count_lines(file: IO[bytes], end: int) -> int:
    return sum(block.count(b"\n") for _, block in _blocks(file, 0, end))


def _missing(name: str) -> FileNotFoundError:
    return FileNotFoundError(errno.ENOENT, "No file matches" if glob.has_magic(name) else "No such file", name)


def _local_part(name: str) -> Part:
    with open(name, "rb") as file:
        facts = os.fstat(file.fileno())
        if stat.S_ISREG(facts.st_mode) and (facts.st_size or not file.peek()):
            path = os.path.abspath(name)
            return Part.whole(name, path, facts.st_size, _read_ends(file, facts.st_size), local_path=path)
        copy = tempfile.NamedTemporaryFile(prefix="libjson-")  # since it may give its bytes only once
        shutil.copyfileobj(file, copy)
    size = copy.tell()
    copy.flush()
    return Part.whole(name, copy.name, size, _read_ends(copy, size), copy=copy)


def _local_parts(pattern: str) -> list[Part]:
    pattern = os.path.expanduser(pattern)
    if os.path.lexists(pattern):
        return [_local_part(pattern)]
    return [_local_part(name) for name in sorted(glob.glob(pattern, recursive=True)) if not os.path.isdir(name)]


def _is_local(filesystem: Any) -> bool:
    return type(filesystem).__name__ == "LocalFileSystem"


def _list_files(filesystem: Any, path: str) -> dict[str, dict[str, Any]]:
    """As in a shell, a pattern matches a hidden file only if it starts with a dot itself."""
    if not glob.has_magic(path) or filesystem.isfile(path):
        found = {path: filesystem.info(path)}
    else:
        takes_hidden = os.path.basename(path).startswith(".")
        found = {
            name: facts
            for name, facts in sorted(filesystem.glob(path, detail=True).items())
            if facts["type"] != "directory" and (takes_hidden or not os.path.basename(name).startswith("."))
        }
    for name, facts in found.items():
        if facts.get("islink") or facts["size"] is None:
            found[name] = facts = filesystem.info(name)
        if facts["type"] != "file" or facts["size"] is None:
            raise OSError(f"{name}: this is not a file of a known size")
    return found


def _fsspec_parts(pattern: str, storage_options: Mapping[str, Any]) -> list[Part]:
    import fsspec

    if "://" in pattern:
        filesystem, path = fsspec.url_to_fs(pattern, **storage_options)
    else:
        filesystem, path = fsspec.filesystem("file"), os.path.abspath(os.path.expanduser(pattern))
    archive = pattern.rpartition("::")[2].removeprefix("file://") if "::" in pattern else None
    files = _list_files(filesystem, path)
    ends = _fetch_ends(filesystem, {name: facts["size"] for name, facts in files.items()})
    return [
        Part.whole(
            filesystem.unstrip_protocol(name) if "://" in pattern else name,
            name,
            facts["size"],
            ends[name],
            local_path=name if _is_local(filesystem) else archive,
            filesystem=filesystem,
            version=str([facts.get(key) for key in ("mtime", "LastModified", "ETag", "etag", "updated", "created")]),
        )
        for name, facts in files.items()
    ]


def find_parts(paths: Paths, storage_options: Mapping[str, Any] | None, *, always_by_fsspec: bool) -> list[Part]:
    """A part for each file. Those of one pattern are in the order of their names."""
    if isinstance(paths, bytes) or hasattr(paths, "read"):
        raise TypeError("the input must be a path, a glob or a list of them")
    parts = []
    for pattern in map(os.fsdecode, [paths] if isinstance(paths, str | os.PathLike) else paths):
        by_fsspec = always_by_fsspec or "://" in pattern
        found = _fsspec_parts(pattern, storage_options or {}) if by_fsspec else _local_parts(pattern)
        if not found:
            raise _missing(pattern)
        parts += found
    if not parts:
        raise ValueError("the list of paths is empty")
    return parts


def narrow_to_range(parts: list[Part], options: dict[str, Any]) -> list[Part]:
    if "range" not in options:
        return parts
    if len(parts) > 1 or "encoding" in options or not parts[0].can_be_split():
        raise ValueError("range goes only with one file, which is in UTF-8 and is not compressed")
    return [parts[0].between(*options["range"])]
