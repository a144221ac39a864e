#!/usr/bin/env python3
"""Sums up the benchmark's results as tables, and draws a chart. usage: TABLE.tsv CHART.svg"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

# For each kernel and row, the ratio of each input.
Results = dict[tuple[str, str], dict[str, float]]

# A row of the benchmark, what it is, and what it is against. The chart has those marked True.
ROWS = [
    ("tasks", "simdjson's tasks, into structs", "simdjson On-Demand", True),
    ("streamed_tasks", "its two tasks that are streamed", "simdjson On-Demand", False),
    ("harder_tasks", "tweets that are harder to learn", "simdjson On-Demand", False),
    ("fresh_tasks", "tweets, new document each time", "simdjson On-Demand", False),
    ("pick", "two fields of each record", "simdjson On-Demand", True),
    ("pick_harder", "the same, from mixed logs and tweets", "simdjson On-Demand", False),
    ("pick_alike", "the same, from lines that are all alike", "simdjson On-Demand", False),
    ("structs_read", "tweets into structs", "Glaze", True),
    ("struct_messages", "the same, one tweet per call", "Glaze", False),
    ("structs_written", "structs written", "Glaze", True),
    ("never_repeats", "structs from input that never repeats", "our parse and look-ups", False),
    ("parse", "parse", "simdjson DOM", True),
    ("parse_against_both", "the same, against the faster peer", "simdjson or yyjson", False),
    ("parse_and_read", "parse, then read everything", "simdjson DOM", True),
    ("validate", "validate only", "simdjson DOM", False),
    ("fresh_documents", "parse, new document each time", "simdjson or yyjson", False),
    ("cycle", "many documents in turn", "simdjson or yyjson", False),
    ("messages", "one message per call", "simdjson or yyjson", True),
    ("fresh_messages", "the same, new document each time", "simdjson or yyjson", False),
    ("ndjson", "NDJSON, one thread", "simdjson parse_many", True),
    ("ndjson_two_threads", "NDJSON, two threads", "one thread", False),
    ("ndjson_broken", "NDJSON, 1% of lines broken", "no lines broken", False),
    ("values_framing", "the framing `values`", "`lines`", False),
    ("array_framing", "the framing `array`", "`lines`", False),
    ("array_at", "an array at a pointer", "`lines`", False),
    ("mixed_framing", "the framing `mixed`, a time before each line", "`lines`", False),
    ("mixed_glued", "the same, with the records glued together", "`lines`", False),
    ("cri_framing", "the framing `cri`", "`lines`", False),
    ("stringify", "stringify", "yyjson", True),
    ("stringify_indented", "stringify, indented", "yyjson", False),
    ("stringify_built", "stringify built values", "yyjson", False),
    ("stringify_copy", "stringify an editable copy", "yyjson", False),
    ("copy", "make that copy", "yyjson", False),
    ("patch", "JSON Patch, from text to text", "yyjson", False),
    ("merge_patch", "Merge Patch, from text to text", "yyjson", False),
    ("javascript_parse", "JavaScript's mode: parse", "V8", False),
    ("javascript_revive", "the same, with a reviver", "V8", False),
    ("javascript_stringify", "JavaScript's mode: stringify", "V8", False),
    ("javascript_replace", "the same, with a replacer", "V8", False),
    ("process_count", "`ljson lines --count`, 300 MB", "simdjson parse_many", False),
    ("process_two_threads", "the same, on two threads", "one thread", False),
    ("process_where", "`ljson lines --where`, two comparisons and two fields", "`--count`", False),
    ("process_jq", "the same, on 30 MB", "jq", False),
    ("process_gzip", "`ljson lines` on gzip", "`zcat` piped into it", False),
    ("process_zstd", "`ljson lines` on zstd", "`zstdcat` piped into it", False),
    ("process_parse", "a process that parses 150 MB", "simdjson or yyjson", False),
    ("memory", "peak memory, theirs over ours", "simdjson or yyjson", False),
]
PEERS = ("simdjson", "yyjson", "Glaze", "V8", "jq", "zcat", "zstdcat")

# The chart shows the first two kernels.
KERNEL_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "sse42": "SSE4.2", "neon": "NEON"}
COLOURS = ["#0969da", "#80b5f2"]


def read(path: Path) -> Results:
    results: Results = defaultdict(dict)
    for line in path.read_text().splitlines():
        kernel, row, name, ratio, _ = line.split("\t")
        results[kernel, row][name] = float(ratio)
    return results


def kernels_of(results: Results) -> list[str]:
    return list(dict.fromkeys(kernel for kernel, _ in results))


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def means(results: Results) -> str:
    def cell(ratios: dict[str, float] | None) -> str:
        if not ratios:
            return ""
        spread = f" ({min(ratios.values()):.2f} to {max(ratios.values()):.2f})"
        return f"**{geometric_mean(ratios.values()):.2f}**{spread if len(ratios) > 1 else ''}"

    kernels = kernels_of(results)
    rows = [
        [work, rival, *(cell(results.get((kernel, row))) for kernel in kernels)]
        for row, work, rival, _ in ROWS
        if (kernels[0], row) in results
    ]
    return markdown(["work", "against", *(KERNEL_NAMES.get(k, k) for k in kernels)], rows)


def losses(results: Results) -> str:
    """Every input on which a peer is ahead. Rows that race libjson against itself are left out."""

    def cell(ratios: dict[str, float]) -> str:
        lost = sorted((round(ratio, 2), name) for name, ratio in ratios.items())
        return ", ".join(f"{ratio:.2f} {name}" for ratio, name in lost if ratio < 1)

    kernels = kernels_of(results)
    rows = [
        [work, *(cell(results.get((kernel, row), {})) for kernel in kernels)]
        for row, work, rival, _ in ROWS
        if any(peer in rival for peer in PEERS)
    ]
    header = ["work", *(KERNEL_NAMES.get(k, k) for k in kernels)]
    return markdown(header, [row for row in rows if any(row[1:])])


def chart(results: Results) -> str:
    kernels = kernels_of(results)[: len(COLOURS)]
    bars = [
        (work, rival, [geometric_mean(results[kernel, row].values()) for kernel in kernels])
        for row, work, rival, shown in ROWS
        if shown and all((kernel, row) in results for kernel in kernels)
    ]
    left, top, step, width = 370, 48, 36, 760
    scale = (width - left - 60) / max([1, *(max(ratios) for _, _, ratios in bars)])
    bottom = top + step * len(bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {bottom + 28}" '
        f'width="{width}" font-family="sans-serif" font-size="13" fill="#1f2328">',
        '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
        '<text x="16" y="26" font-size="15" font-weight="bold">'
        "libjson's speed as a multiple of its peer's (geometric mean)</text>",
    ]
    for k, kernel in enumerate(kernels):
        x = width - 190 + 100 * k
        parts += [
            f'<rect x="{x}" y="15" width="14" height="14" fill="{COLOURS[k]}"/>',
            f'<text x="{x + 20}" y="27">{KERNEL_NAMES.get(kernel, kernel)}</text>',
        ]
    for i, (work, rival, ratios) in enumerate(bars):
        y = top + step * i
        parts += [
            f'<text x="16" y="{y + 19}">{work}</text>',
            f'<text x="{left - 10}" y="{y + 19}" text-anchor="end" fill="#656d76">{rival}</text>',
        ]
        for k, ratio in enumerate(ratios):
            size, bar_y = ratio * scale, y + 14 * k
            parts += [
                f'<rect x="{left}" y="{bar_y}" width="{size:.0f}" height="13" fill="{COLOURS[k]}"/>',
                f'<text x="{left + max(size, scale) + 6:.0f}" y="{bar_y + 11}" font-size="12">'
                f"{ratio:.2f}x</text>",
            ]
    parts += [
        f'<path d="M{left + scale:.0f} {top - 4}V{bottom}" stroke="#1f2328" stroke-dasharray="3"/>',
        f'<text x="{left + scale:.0f}" y="{bottom + 16}" text-anchor="middle">the peer</text>',
        "</svg>\n",
    ]
    return "\n".join(parts)


def main() -> None:
    results = read(Path(sys.argv[1]))
    if results:
        Path(sys.argv[2]).write_text(chart(results))
        print(f"\n{means(results)}\n\n{losses(results)}\n\nThe chart is {sys.argv[2]}")


if __name__ == "__main__":
    main()
