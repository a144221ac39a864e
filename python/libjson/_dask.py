"""`read_dask`, for a cluster.

Dask may run a task twice, so no task writes anything. The first round surveys each part, and returns its rejects, which
the client writes once and in order. The second round fills the columns of the merged survey.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from . import _core
from ._options import Options, check_options, size_in_bytes
from ._parts import Part, Paths, find_parts, narrow_to_range
from ._pass import Pass
from ._rejects import Rejects, RejectsOfPass, open_rejects
from ._settings import Settings

if TYPE_CHECKING:
    import dask.dataframe

_MERGED_AT_ONCE = 16

# The client holds no more than this of rejects, but for those of one part. What the first round has no room for is
# fetched afterwards.
_MOST_REJECTS = 256 << 20


@dataclass(frozen=True)
class _Findings:
    bad_count: int
    rejects_size: int
    rejects: bytes | None  # unless they are too large


@dataclass(frozen=True)
class _Stream:
    capsule: object

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.capsule


def _without_extensions(field: Any) -> Any:
    """JSON text becomes a plain string, as Dask can neither count, join nor store a frame that has `arrow.json`."""
    import pyarrow

    kind = field.type
    if pyarrow.types.is_struct(kind):
        kind = pyarrow.struct(map(_without_extensions, kind))
    elif pyarrow.types.is_map(kind):
        kind = pyarrow.map_(kind.key_field, _without_extensions(kind.item_field))
    elif pyarrow.types.is_list(kind):
        kind = pyarrow.list_(_without_extensions(kind.value_field))
    return pyarrow.field(field.name, getattr(kind, "storage_type", kind), field.nullable)


@dataclass(frozen=True)
class _Reader:
    """What the workers run."""

    settings: Settings
    passes_bad_records: bool
    survey: bytes | None = None

    def survey_part(self, part: Part, number: int, most_rejects: int) -> tuple[bytes, _Findings]:
        found = io.BytesIO()
        rejects = RejectsOfPass(Rejects(found))
        reading = Pass(self.settings, [part], passes_bad_records=self.passes_bad_records, rejects=rejects)
        survey = reading.survey(number)
        size = found.tell()
        return survey, _Findings(reading.bad_count, size, found.getvalue() if size <= most_rejects else None)

    def make_frame(self, parts: list[Part], bad_count: int, columns: Sequence[str] | None = None) -> Any:
        import pandas
        import pyarrow

        reading = Pass(self.settings, parts, passes_bad_records=self.passes_bad_records, known_bad_count=bad_count)
        try:
            table = pyarrow.table(_Stream(reading.batches(self.survey)))
        except (ValueError, OSError) as error:
            raise (reading.failure or error) from None
        table = table if columns is None else table.select(columns)
        plain = pyarrow.schema(map(_without_extensions, table.schema))
        return (table if plain == table.schema else table.cast(plain)).to_pandas(types_mapper=pandas.ArrowDtype)

    def __call__(self, part: Part, bad_count: int, columns: Sequence[str] | None = None) -> Any:
        return self.make_frame([part], bad_count, columns)


def _split(part: Part, blocksize: int | None) -> list[Part]:
    if not blocksize or part.end - part.start <= blocksize or not part.can_be_split():
        return [part]
    return [part.between(at, min(at + blocksize, part.end)) for at in range(part.start, part.end, blocksize)]


def _survey(reader: _Reader, parts: list[Part]) -> tuple[bytes, list[_Findings]]:
    import dask

    survey_part = dask.delayed(reader.survey_part, nout=2)
    results = [survey_part(_opaque(part), number, _MOST_REJECTS // len(parts)) for number, part in enumerate(parts)]
    surveys = [survey for survey, _ in results]
    while len(surveys) > 1:
        groups = (surveys[at : at + _MERGED_AT_ONCE] for at in range(0, len(surveys), _MERGED_AT_ONCE))
        surveys = [dask.delayed(_core.merge)(*group) for group in groups]
    survey, findings = dask.compute(surveys[0], [findings for _, findings in results])
    return survey, findings


def _opaque(part: Part) -> Any:
    """Dask would otherwise take a dataclass apart."""
    import dask

    return dask.delayed(part, traverse=False)


def _fetch_rejects(reader: _Reader, parts: list[Part], findings: list[_Findings], first: int) -> dict[int, bytes]:
    """Of the parts from `first` on whose rejects were too large, as many as there is room for."""
    import dask

    tasks: dict[int, Any] = {}
    size = 0
    for number in range(first, len(parts)):
        if findings[number].rejects is None:
            size += findings[number].rejects_size
            if tasks and size > _MOST_REJECTS:
                break
            tasks[number] = dask.delayed(reader.survey_part)(_opaque(parts[number]), number, 2**63)[1].rejects
    fetched: dict[int, bytes] = dask.compute(tasks)[0]
    return fetched


def _write_rejects(reader: _Reader, parts: list[Part], findings: list[_Findings], rejects: RejectsOfPass) -> None:
    fetched: dict[int, bytes] = {}
    for number, found in enumerate(findings):
        if found.rejects is None and number not in fetched:
            fetched = _fetch_rejects(reader, parts, findings, number)
        if not parts[number].start:
            rejects.begin_input()
        rejects.write(fetched.pop(number) if found.rejects is None else found.rejects)


def read_dask(
    paths: Paths,
    *,
    blocksize: int | str | None = "64MiB",
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> "dask.dataframe.DataFrame":
    """Reads JSON logs as a Dask DataFrame, whose partitions all have the same columns, with Arrow's types.

    The arguments are those of `read`. Every file is opened by fsspec. One that is plain NDJSON has a partition for each
    `blocksize` bytes, and any other is one partition. This call has the workers read all the input, to learn its
    columns and to find its bad records. When it returns, `rejects` is complete.
    """
    checked = check_options(read_dask, options)
    block = None if blocksize is None else size_in_bytes("blocksize", blocksize)
    settings = Settings(checked, default_threads=1)

    import dask.dataframe

    files = narrow_to_range(find_parts(paths, storage_options, always_by_fsspec=True), checked)
    parts = [part for file in files for part in _split(file, block if settings.reads_ranges else None)]
    rejects = open_rejects(checked, settings, files)
    reader = _Reader(settings, passes_bad_records=rejects is not None)
    bad_counts = [0] * len(parts)
    if rejects or not settings.has_columns:
        survey, findings = _survey(reader, parts)
        bad_counts = [found.bad_count for found in findings]
        if rejects:
            _write_rejects(reader, parts, findings, RejectsOfPass(rejects))
        reader = _Reader(settings, reader.passes_bad_records, None if settings.has_columns else survey)
    meta = reader.make_frame([], 0)
    return dask.dataframe.from_map(reader, parts, bad_counts, meta=meta, label="read-libjson", enforce_metadata=False)
