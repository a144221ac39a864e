"""`read`, for one machine."""

import os
from collections.abc import Mapping
from typing import Any, Unpack

from ._options import Options, check_options
from ._parts import Part, Paths, find_parts, narrow_to_range
from ._pass import Pass
from ._progress import Progress, is_watched
from ._rejects import Rejects, RejectsOfPass, open_rejects
from ._settings import Settings

# The threads take turns to read the input, so each one more gains less.
_MOST_DEFAULT_THREADS = 8


class Log:
    """What `read` returns. Give it to any library that takes Arrow's C stream, as often as you like."""

    __module__ = "libjson"

    def __init__(self, settings: Settings, parts: list[Part], rejects: Rejects | None, shows_progress: bool) -> None:
        self._settings = settings
        self._parts = parts
        self._rejects = rejects
        self._shows_progress = shows_progress
        self._survey: bytes | None = None
        self._bad_count: int | None = None
        if not settings.has_columns:
            first = self._new_pass("learning the columns", None)
            self._survey = first.survey()
            self._bad_count = first.bad_count

    def _new_pass(self, activity: str, rejects: Rejects | None) -> Pass:
        size = sum(part.end - part.start for part in self._parts)
        return Pass(
            self._settings,
            self._parts,
            passes_bad_records=self._rejects is not None,
            rejects=RejectsOfPass(rejects) if rejects else None,
            progress=Progress(activity, size) if self._shows_progress else None,
            known_bad_count=self._bad_count,
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The records from their start. As Arrow's protocol allows, it is left to the caller to convert them."""
        return self._new_pass("reading", self._rejects).batches(self._survey)

    def __repr__(self) -> str:
        more = f" and {len(self._parts) - 1} more" if len(self._parts) > 1 else ""
        return f"<libjson.Log of {self._parts[0].name}{more}>"


def _count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def read(
    paths: Paths,
    *,
    progress: bool | None = None,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> Log:
    """Reads JSON logs as Arrow columns, for DuckDB, Polars, pyarrow or pandas.

    `paths` is a path, a glob or a list of them. Files may be compressed by gzip or zstd. A URL is opened by fsspec,
    with `storage_options`. The other keywords are the options of `ljson lines`, such as `framing`, `where`, `field`
    and `schema`; `Options` lists them.

    This call reads all the input to learn its columns, unless a schema gives them. Each use of the result reads it
    again. A bad record goes to `rejects`, which is a path or a binary file; without that it is an `Error`.
    `progress` says whether long work shows a bar on standard error, which by default it does on a terminal.
    """
    checked = check_options(read, options)
    settings = Settings(checked, min(_count_cores(), _MOST_DEFAULT_THREADS))
    parts = narrow_to_range(find_parts(paths, storage_options, always_by_fsspec=False), checked)
    return Log(settings, parts, open_rejects(checked, settings, parts), is_watched() if progress is None else progress)
