from collections.abc import Callable
from typing import Protocol

version: str

class Fault(Exception):
    """Its arguments are those of `_errors.explain`."""

class Host(Protocol):
    """What a pass needs of Python. Only the thread that waits for the pass calls these."""

    def open_next(self) -> tuple[int, int, int, bool, bool, int] | None:
        """A descriptor or -1; the start and the end; whether to expand, and to decode; how many blank lines to add."""

    def read(self) -> bytes:
        """For an input that has no descriptor. At its end this is empty."""

    def decode(self, data: bytes) -> bytes:
        """To UTF-8. At the end of the input, `data` is empty."""

    def reject(self, data: bytes) -> None: ...
    def tick(self, bytes_read: int) -> None: ...
    def end(self, bad_count: int, fault: tuple[int, bytes, bytes, bytes, int, int]) -> None:
        """Raises an exception unless the fault's code is 0."""

    def stops_on_interrupt(self) -> bool: ...
    def close(self) -> None:
        """The last call, however the pass has ended."""

def settings(json: bytes, resolve: Callable[[bytes], bytes | None], /) -> object: ...
def survey(settings: object, host: Host, keeps_rejects: bool, first_input: int, /) -> bytes: ...
def merge(*surveys: bytes) -> bytes: ...
def batches(settings: object, host: Host, keeps_rejects: bool, survey: bytes | None, /) -> object:
    """A capsule with an ArrowArrayStream. With no survey, the columns are those of the settings' schema."""

def is_compressed(head: bytes, /) -> bool: ...
def at_exit() -> None: ...
