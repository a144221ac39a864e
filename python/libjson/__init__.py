"""From JSON logs to Arrow columns, with nothing lost.

log = libjson.read("pods/*.log.gz", framing="cri", where="@.status >= 500", rejects="bad.log")
duckdb.sql("select path, count(*) from log group by 1")
"""

from . import _core
from ._dask import read_dask
from ._errors import Error
from ._log import Log, read
from ._options import Options

__all__ = ["Error", "Log", "Options", "__version__", "read", "read_dask"]
__version__: str = _core.version
