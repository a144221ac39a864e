"""One reading of the input, from its start. This is the host that _core.pyi describes."""

import atexit
import codecs
import signal
from contextlib import ExitStack
from typing import IO

from . import _core
from ._errors import Error, explain
from ._parts import Part, count_lines
from ._progress import Progress
from ._rejects import RejectsOfPass
from ._settings import Settings

_READ_SIZE = 4 << 20

# These go before a part that starts within its file, whose first bytes might look like UTF-16.
_BLANK_LINES = 2


class Pass:
    _part: Part
    _file: IO[bytes]
    _decoder: codecs.IncrementalDecoder

    def __init__(
        self,
        settings: Settings,
        parts: list[Part],
        *,
        passes_bad_records: bool,
        rejects: RejectsOfPass | None = None,
        progress: Progress | None = None,
        known_bad_count: int | None = None,
    ) -> None:
        """`known_bad_count` is what an earlier pass has found, which this one must find too."""
        self._known_bad_count = known_bad_count
        self.bad_count = 0  # these two are set when it ends
        self.failure: Exception | None = None
        self._settings = settings
        self._parts = iter(parts)
        self._passes_bad_records = passes_bad_records
        self._rejects = rejects
        self._progress = progress
        self._start = self._left = 0
        self._open_file = ExitStack()

    def survey(self, first_input: int = 0) -> bytes:
        try:
            return _core.survey(self._settings.compiled, self, self._passes_bad_records, first_input)
        except _core.Fault as fault:
            raise explain("", *fault.args, is_data=False) from None

    def batches(self, survey: bytes | None) -> object:
        try:
            return _core.batches(self._settings.compiled, self, self._passes_bad_records, survey)
        except _core.Fault as fault:
            raise explain("", *fault.args, is_data=False) from None

    def open_next(self) -> tuple[int, int, int, bool, bool, int] | None:
        self._open_file.close()
        if not (part := next(self._parts, None)):
            return None
        self._part = part
        self._file = file = self._open_file.enter_context(part.open())
        self._start, end = part.find_lines(file)
        self._left = end - file.seek(self._start)
        if self._settings.encoding:
            self._decoder = codecs.getincrementaldecoder(self._settings.encoding)("libjson.invalid")
        if self._rejects:
            self._rejects.begin_input()
        descriptor = file.fileno() if part.has_descriptor() else -1
        blank_lines = _BLANK_LINES if self._start else 0
        return descriptor, self._start, end, _core.is_compressed(part.magic), bool(self._settings.encoding), blank_lines

    def read(self) -> bytes:
        data = self._file.read(min(self._left, _READ_SIZE)) if self._left else b""
        if self._left and not data:
            raise OSError(f"{self._part.name}: the file has shrunk")
        self._left -= len(data)
        return data

    def decode(self, data: bytes) -> bytes:
        try:
            return self._decoder.decode(data, not data).encode(errors="surrogateescape")
        except UnicodeError as error:
            raise Error(f"{self._part.name}: {error}", self._part.name) from None

    def reject(self, data: bytes) -> None:
        if self._rejects:
            self._rejects.write(data)

    def tick(self, bytes_read: int) -> None:
        if self._progress:
            self._progress.show(bytes_read)

    def end(self, bad_count: int, fault: tuple[int, bytes, bytes, bytes, int, int]) -> None:
        self.bad_count = bad_count
        code, message, hint, pointer, line, column = fault
        if code and line and self._start:
            line += count_lines(self._file, self._start) - _BLANK_LINES
        if self._settings.encoding and b"invalid UTF-8 (byte 0xFF)" in message:
            message, hint = b"a byte that means nothing in this encoding", b"try another, or LIBJSON_REPLACE_INVALID"
        if code:
            self.failure = explain(self._part.name, code, message, hint, pointer, line, column, is_data=True)
        elif self._known_bad_count not in (None, bad_count):
            problem = "the bad records are not those of the first reading, so a file has changed or a row is too large"
            self.failure = Error(f"{self._part.name}: {problem}", self._part.name)
        if self.failure:
            raise self.failure

    def stops_on_interrupt(self) -> bool:
        return signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def close(self) -> None:
        self._open_file.close()
        if self._progress:
            self._progress.clear()


# What an encoding has no character for becomes the byte 0xFF, which is never UTF-8, so its record is bad.
codecs.register_error("libjson.invalid", lambda error: ("\udcff", getattr(error, "end", 0)))
atexit.register(_core.at_exit)
