"""How records are read, in a form that can be sent to another machine."""

import json
import os
from typing import Any, get_args
from urllib.parse import unquote

from . import _core
from ._errors import explain
from ._options import FLAGS, Draft, Framing

_AS_GIVEN = ("at", "text_key", "each", "bytes_as_text", "unwrap", "prefix_key", "where")
_NUMBERS = ("max_depth", "max_record", "max_work", "assert_formats", "responses")


class Settings:
    """It has all the files of its schema, so a worker needs none of them."""

    def __init__(self, options: dict[str, Any], default_threads: int) -> None:
        """The options have been checked."""
        fields = options.get("field", {})
        plain = {
            **{name: options.get(name) for name in _AS_GIVEN},
            **{name: int(options.get(name, 0)) for name in _NUMBERS},
            "flags": sum(flag for name, flag in FLAGS.items() if name in options),
            "framing": get_args(Framing).index(options.get("framing", "lines")),
            "draft": get_args(Draft).index(options["draft"]) + 1 if "draft" in options else 0,
            "threads": options.get("threads", default_threads),
            "pointers": list(fields.values()) or options.get("select"),
            **({"names": list(fields)} if fields else {}),
        }
        self.encoding: str | None = options.get("encoding")
        self.reads_ranges = not plain["framing"] and not self.encoding
        # A schema is that of the records, and not of what is picked from them.
        self.has_columns = "schema" in options and not plain["pointers"]
        self._refs: dict[str, str] = options.get("ref", {})
        self._documents: dict[bytes, bytes | None] = {}  # by URI, which is empty for the schema's own
        self._is_at_schema = False
        self.schema_files: list[str] = []
        if "schema" in options:
            plain |= self._take_schema(options["schema"])
        self._json = json.dumps(plain).encode()
        try:
            self.compiled = _core.settings(self._json, self._resolve)
        except _core.Fault as fault:
            # The filter is compiled first, and then the schema.
            name = "schema" if self._is_at_schema else "where" if "where" in options and fault.args[4] else ""
            raise explain(name, *fault.args, is_data=False) from None

    def _take_schema(self, schema: Any) -> dict[str, str]:
        if not isinstance(schema, str | os.PathLike):
            self._documents[b""] = json.dumps(dict(schema), allow_nan=False).encode()
            return {"schema_pointer": ""}
        path, mark, pointer = os.fspath(schema).removesuffix("#").partition("#/")
        path = os.path.abspath(os.path.expanduser(path))
        self._documents[b""] = self._read(path)
        return {"schema_path": path, "schema_pointer": unquote(mark[1:] + pointer)}

    def _read(self, path: str) -> bytes:
        self.schema_files.append(path)
        with open(path, "rb") as file:
            return file.read()

    def _path_for(self, uri: str) -> str | None:
        start = max((start for start in self._refs if uri.startswith(start)), key=len, default=None)
        if start is not None:
            return self._refs[start] + uri.removeprefix(start)
        return unquote(uri.removeprefix("file://")) if uri.startswith("file:///") else None

    def _resolve(self, uri: bytes) -> bytes | None:
        self._is_at_schema = True
        if uri not in self._documents:
            path = self._path_for(uri.decode())
            self._documents[uri] = self._read(path) if path else None
        return self._documents[uri]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "compiled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.compiled = _core.settings(self._json, self._resolve)
