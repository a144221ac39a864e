"""A line on standard error, for work that takes over a second."""

import sys
import time


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


class Progress:
    def __init__(self, activity: str, total: int) -> None:
        self._activity = activity
        self._total = max(total, 1)
        self._due: float | None = None
        self._shown = ""

    def show(self, done: int) -> None:
        now = time.monotonic()
        if self._due is None:
            self._due = now + 1
        elif now >= self._due:
            self._due = now + 0.25
            share = min(done / self._total, 1)
            bar = ("#" * int(20 * share)).ljust(20, ".")
            self._shown = f"{self._activity} [{bar}] {share:4.0%} of {self._total / 2**20:,.0f} MiB"
            print(f"\r{self._shown}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
        self._shown = ""
