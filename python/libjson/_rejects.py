"""Where bad records go."""

import os
import threading

from ._options import Path, Sink
from ._parts import Part


class Rejects:
    """Every pass over the input finds the same bytes, so only what none has found before is written."""

    def __init__(self, target: Path | Sink, inputs: list[Part]) -> None:
        self._written = 0
        self._lock = threading.Lock()
        self._target: str | Sink
        if not isinstance(target, str | os.PathLike):
            self._target = target
            return
        if "://" in os.fspath(target):
            raise ValueError("rejects needs a local path, or a file that is open")
        self._target = path = os.path.abspath(os.path.expanduser(target))
        local = (part.path for part in inputs if part.has_descriptor())
        if os.path.exists(path) and any(os.path.samefile(path, other) for other in local):
            raise ValueError(f"{os.fspath(target)}: the rejects would overwrite the input")
        open(path, "wb").close()

    def write_at(self, offset: int, data: bytes) -> None:
        with self._lock:
            new = data[self._written - offset :]
            if new and isinstance(self._target, str):
                with open(self._target, "ab") as file:
                    file.write(new)
            elif new and not isinstance(self._target, str):
                self._target.write(new)
            self._written += len(new)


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
