"""Where bad records go."""

import io
import os
import threading
import weakref
from collections.abc import Iterable
from typing import Any, NoReturn

from ._options import Path, Sink
from ._parts import Part
from ._settings import Settings

_ONE_PROCESS = "a Log that has rejects is for the process that made it"


class Rejects:
    """Every pass over the input finds the same bytes, so only what none has found before is written."""

    def __init__(self, target: Path | Sink, inputs: Iterable[str | None] = ()) -> None:
        """`inputs` are the local files that must not be overwritten."""
        self._written = 0
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._sink = self._open(os.fspath(target), inputs) if isinstance(target, str | os.PathLike) else target

    def _open(self, name: str, inputs: Iterable[str | None]) -> Sink:
        if "://" in name:
            raise ValueError("rejects needs a local path, or a file that is open")
        path = os.path.expanduser(name)
        if os.path.exists(path) and any(os.path.samefile(path, p) for p in inputs if p and os.path.exists(p)):
            raise ValueError(f"{name}: the rejects would overwrite the input")
        file = open(path, "wb", buffering=0)
        weakref.finalize(self, file.close)
        return file

    def write_at(self, offset: int, data: bytes) -> None:
        if os.getpid() != self._process:
            raise OSError(f"{_ONE_PROCESS}; see read_dask")
        with self._lock:
            while new := data[self._written - offset :]:
                try:
                    count = self._sink.write(new)
                except (OSError, ValueError) as error:
                    raise OSError(f"the rejects cannot be written: {error!r}") from error
                if count is None and isinstance(self._sink, io.RawIOBase):
                    raise OSError("the rejects cannot be written: their file is full, and does not block")
                self._written += count if type(count) is int and count > 0 else len(new)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"{_ONE_PROCESS}, so it cannot be pickled; see read_dask")


def open_rejects(options: dict[str, Any], settings: Settings, parts: list[Part]) -> Rejects | None:
    inputs = [*settings.schema_files, *(part.local_path for part in parts)]
    return Rejects(options["rejects"], inputs) if "rejects" in options else None


class RejectsOfPass:
    """Those of one input never share a line with those of the next."""

    def __init__(self, rejects: Rejects) -> None:
        self._rejects = rejects
        self._offset = 0
        self._is_in_line = self._owes_line_end = False

    def begin_input(self) -> None:
        self._owes_line_end = self._is_in_line

    def write(self, data: bytes) -> None:
        if data:
            data = b"\n" * self._owes_line_end + data
            self._rejects.write_at(self._offset, data)
            self._offset += len(data)
            self._is_in_line, self._owes_line_end = not data.endswith(b"\n"), False
