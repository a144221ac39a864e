"""From the library's errors to Python's."""

import re

_MEMORY, _IO = 30, 31  # of libjson_status

# The library's hints name its own options.
_PHRASES = {
    "array_at": "at",
    "max_size": "max_record",
    "the option resolve, or set path for files": "ref={URI: PATH}",
    "with the option pointer, such as ": "after the file, as in FILE#",
    "convert it to UTF-8 first": "name it, as in encoding='cp1252'",
}


class Error(ValueError):
    """A bad record, or a damaged archive. `line` and `column` count from 1, and are None if there is no such place."""

    __module__ = "libjson"

    def __init__(self, message: str, path: str = "", line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.column = column


def _in_keywords(hint: str) -> str:
    for phrase, replacement in _PHRASES.items():
        hint = hint.replace(phrase, replacement)
    hint = re.sub(r"LIBJSON_FRAMING_(\w+)", lambda name: f"framing='{name[1].lower()}'", hint)
    return re.sub(r"LIBJSON_(\w+)", lambda name: f"{name[1].lower()}=True", hint)


def explain(
    name: str, code: int, message: bytes, hint: bytes, pointer: bytes, line: int, column: int, *, is_data: bool
) -> Exception:
    """`name` is that of the file or the option which is at fault."""
    if code == _MEMORY:
        return MemoryError()
    place = ":".join(str(part) for part in (name, line, column) if part)
    text = f"{place}: " * bool(place) + message.decode(errors="replace")
    if pointer and not message.startswith(pointer):
        text += f" at {pointer.decode(errors='replace')!r}"
    if hint:
        text += f" ({_in_keywords(hint.decode(errors='replace'))})"
    if code == _IO:
        return OSError(text)
    return Error(text, name, line or None, column or None) if is_data else ValueError(text)
