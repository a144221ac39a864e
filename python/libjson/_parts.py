"""Files, and the ranges of bytes that are read from them."""

import errno
import glob
import os
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import IO, Any

from . import _core
from ._options import Path

Paths = Path | Iterable[Path]

_BLOCK = 1 << 16


@dataclass(frozen=True)
class Part:
    """The lines of a file that start from `start` and before `end`. What is added to the file later is not read."""

    name: str  # for messages
    path: str
    size: int
    start: int
    end: int
    inode: int | None = None
    filesystem: Any = None  # of fsspec
    version: str = ""  # by which Dask tells it from an earlier file of that name
    copy: IO[bytes] | None = None  # of a pipe, which is removed with the last of its parts

    def open(self) -> IO[bytes]:
        if self.filesystem:
            file: IO[bytes] = self.filesystem.open(self.path, "rb")
            return file
        file = open(self.path, "rb", buffering=0)
        if os.fstat(file.fileno()).st_ino != self.inode:
            file.close()
            raise OSError(f"{self.name}: the file has been replaced since it was first read")
        return file

    def has_descriptor(self) -> bool:
        """Another filesystem's may be that of an archive or a cache."""
        return not self.filesystem or type(self.filesystem).__name__ == "LocalFileSystem"

    def can_be_split(self) -> bool:
        """Whether it is neither compressed nor in UTF-16 or UTF-32."""
        with self.open() as file:
            head = file.read(4)
        return not _core.is_compressed(head) and b"\0" not in head[:2] and head[:1] not in (b"\xfe", b"\xff")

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
    copy = None
    with open(name, "rb") as file:
        facts = os.fstat(file.fileno())
        if not stat.S_ISREG(facts.st_mode) or (not facts.st_size and file.peek()):  # so it may give its bytes only once
            copy = tempfile.NamedTemporaryFile(prefix="libjson-")
            shutil.copyfileobj(file, copy)
            copy.flush()
            facts = os.fstat(copy.fileno())
    path = copy.name if copy else os.path.abspath(name)
    return Part(name, path, facts.st_size, 0, facts.st_size, facts.st_ino, copy=copy)


def _local_parts(pattern: str) -> list[Part]:
    pattern = os.path.expanduser(pattern)
    if os.path.lexists(pattern):
        return [_local_part(pattern)]
    return [_local_part(name) for name in sorted(glob.glob(pattern, recursive=True)) if not os.path.isdir(name)]


def _fsspec_parts(pattern: str, storage_options: Mapping[str, Any]) -> list[Part]:
    import fsspec

    filesystem, path = fsspec.url_to_fs(pattern, **storage_options)
    if glob.has_magic(path) and not filesystem.isfile(path):
        found = {
            name: facts for name, facts in filesystem.glob(path, detail=True).items() if facts["type"] != "directory"
        }
    else:
        found = {path: filesystem.info(path)}
    parts = []
    for name, facts in sorted(found.items()):
        facts = filesystem.info(name) if facts.get("islink") or facts["size"] is None else facts
        if facts["type"] != "file" or facts["size"] is None:
            raise OSError(f"{name}: this is not a file of a known size")
        shown = filesystem.unstrip_protocol(name) if "://" in pattern else name
        version = str([facts.get(key) for key in ("mtime", "LastModified", "ETag", "etag", "updated", "created")])
        parts.append(Part(shown, name, facts["size"], 0, facts["size"], filesystem=filesystem, version=version))
    return parts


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
