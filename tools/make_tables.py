#!/usr/bin/env python3
"""Writes the library's tables into src/, or with --check, fails if they are out of date."""

import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
SMALLEST_POWER, LARGEST_POWER = -343, 324


def source(include: str, *tables: str) -> str:
    head = f'/* Made by tools/make_tables.py. Do not edit. */\n#include "{include}"\n'
    return head + "\n/* clang-format off */\n" + "\n".join(tables)


def table(declaration: str, items: Iterable[object], per_line: int) -> str:
    cells = [f"{item}," for item in items]
    rows = (" ".join(cells[i : i + per_line]) for i in range(0, len(cells), per_line))
    return f"const {declaration} = {{\n" + "".join(f"    {row}\n" for row in rows) + "};\n"


def power_of_ten(exponent: int) -> str:
    """The first 128 bits of 10^exponent, rounded down, as {high, low}."""
    bits: int = (10**exponent << 128) if exponent >= 0 else (1 << 2048) // 10**-exponent
    bits >>= bits.bit_length() - 128
    return f"{{0x{bits >> 64:016X}, 0x{bits % 2**64:016X}}}"


def powers() -> str:
    rows = map(power_of_ten, range(SMALLEST_POWER, LARGEST_POWER + 1))
    return source("number/powers.h", table("lj_power lj_powers_of_ten[]", rows, 2))


def digits() -> str:
    rows = (f'"{value:03}\\{3 - len(str(value))}"' for value in range(1000))
    return source("number/write.h", table("uint8_t lj_three_digits[1000][4]", rows, 10))


def escapes() -> str:
    short = dict(zip('"\\bfnrt', '"\\\b\f\n\r\t', strict=True))
    written = {byte: f"\\u{byte:04x}" for byte in range(32)}
    written |= {ord(character): "\\" + letter for letter, character in short.items()}
    rows = (
        f"[{byte}] = {{{', '.join(map(str, [*text.encode().ljust(7, bytes(1)), len(text) - 1]))}}}"
        for byte, text in sorted(written.items())
    )
    everything = [chr(byte) for byte in range(256)]
    unescaped = (ord((short | {"/": "/"}).get(c, "\0")) for c in everything)
    hex_digits = (int(c, 16) if c in "0123456789abcdefABCDEF" else -1 for c in everything)
    return source(
        "core/utf8.h",
        table("uint8_t lj_unescaped[256]", unescaped, 16),
        table("uint8_t lj_escapes[][8]", rows, 2),
        table("int8_t lj_hex_digit[256]", hex_digits, 16),
    )


def bit_places() -> str:
    def places(mask: int) -> str:
        found = bytes(bit for bit in range(8) if mask >> bit & 1)
        return f"0x{int.from_bytes(found, 'little'):016X}"

    return source(
        "simd/kernel.h",
        table("uint64_t lj_bit_places[256]", map(places, range(256)), 4),
        table("uint8_t lj_bit_counts[256]", (mask.bit_count() for mask in range(256)), 32),
        table("uint32_t lj_four_times[256]", (f"0x{byte * 0x01010101:08X}" for byte in range(256)), 8),
    )


def identifiers() -> str:
    """Each entry is (code << 2 | role), and holds up to the next one."""

    def role(code: int) -> int:
        category = unicodedata.category(chr(code))
        if category in ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl") or chr(code) in "$_":
            return 2
        return int(category in ("Mn", "Mc", "Nd", "Pc") or code in (0x200C, 0x200D))

    roles = [role(code) for code in range(sys.maxunicode + 1)]
    runs = [f"0x{c << 2 | r:06X}" for c, r in enumerate(roles) if c == 0 or r != roles[c - 1]]
    return source(
        "parse/reference.h",
        f"/* From the general categories of Unicode {unicodedata.unidata_version}. */",
        table("uint32_t lj_identifier_runs[]", runs, 9),
        f"const size_t lj_identifier_run_count = {len(runs)};\n",
    )


def main() -> int:
    for name, make in (
        ("core/escape_tables.c", escapes),
        ("number/digit_tables.c", digits),
        ("number/power_tables.c", powers),
        ("parse/identifier_tables.c", identifiers),
        ("simd/isa/bit_tables.c", bit_places),
    ):
        path, text = SOURCE / name, make()
        if "--check" not in sys.argv:
            path.write_text(text)
        elif make is identifiers and f"Unicode {unicodedata.unidata_version}." not in path.read_text():
            print(f"{path.name}: not checked, as this Python has another version of Unicode")
        elif path.read_text() != text:
            print(f"{path.name} is out of date: run tools/make_tables.py", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
