#!/usr/bin/env python3
"""Sums up the benchmark's results as tables, and draws a chart. usage: TABLE.tsv CHART.svg"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

# For each kernel and row, the ratio of each input.
Results = dict[tuple[str, str], dict[str, float]]

# How much of a row's input repeats: docs/performance.md explains the three.
NO, FORM, WHOLE = "never", "same keys", "same text"

# A row of the benchmark, what it is, what it is against, and whether its input repeats.
ROWS = [
    ("traffic", "real messages, one per call", "simdjson or yyjson", NO),
    ("traffic_fresh", "real messages, new document each time", "simdjson or yyjson", NO),
    ("traffic_read", "real messages, then read everything", "simdjson or yyjson", NO),
    ("traffic_structs", "real messages into structs", "simdjson On-Demand", NO),
    ("traffic_structs_fresh", "real messages into structs, new document each time", "simdjson On-Demand", NO),
    ("traffic_validate", "real messages, validate only", "simdjson DOM", NO),
    ("traffic_lines", "real messages as NDJSON", "simdjson parse_many", NO),
    ("schema", "real messages, checked against their schemas", "our plain parse", NO),
    ("schema_ajv", "the same", "ajv and `JSON.parse`", NO),
    ("tasks", "simdjson's tasks, into structs", "simdjson On-Demand", WHOLE),
    ("streamed_tasks", "simdjson's two tasks that are streamed", "simdjson On-Demand", WHOLE),
    ("harder_tasks", "tweets that are harder to learn", "simdjson On-Demand", WHOLE),
    ("fresh_tasks", "tweets, new document each time", "simdjson On-Demand", WHOLE),
    ("pick", "two fields of each record", "simdjson On-Demand", FORM),
    ("pick_harder", "two fields, from mixed logs and tweets", "simdjson On-Demand", FORM),
    ("pick_alike", "two fields, from lines that are all alike", "simdjson On-Demand", FORM),
    ("structs_read", "tweets into structs", "Glaze", WHOLE),
    ("struct_messages", "the same, one tweet per call", "Glaze", WHOLE),
    ("structs_written", "structs written", "Glaze", WHOLE),
    ("tag_first", "a union whose tag is first", "the same struct, no union", FORM),
    ("tag_last", "a union whose tag is last", "the same struct, no union", FORM),
    ("unions_read", "lists of unions, read", "Glaze", FORM),
    ("unions_written", "lists of unions, written", "Glaze", FORM),
    ("owning_read", "C++ owning types, read", "Glaze", FORM),
    ("owning_written", "C++ owning types, written", "Glaze", FORM),
    ("base64", "base64, read and written", "a string of that length", FORM),
    ("never_repeats", "structs from input that never repeats", "our parse and look-ups", NO),
    ("parse", "parse a long document", "simdjson DOM", WHOLE),
    ("parse_against_both", "parse a long document, against the faster peer", "simdjson or yyjson", WHOLE),
    ("parse_and_read", "parse a long document, then read everything", "simdjson DOM", WHOLE),
    ("validate", "validate a long document", "simdjson DOM", WHOLE),
    ("fresh_documents", "parse a long document, new document each time", "simdjson or yyjson", WHOLE),
    ("cycle", "many documents in turn", "simdjson or yyjson", FORM),
    ("messages", "one line of a log per call", "simdjson or yyjson", FORM),
    ("fresh_messages", "one line of a log, new document each time", "simdjson or yyjson", FORM),
    ("ndjson", "NDJSON, one thread", "simdjson parse_many", FORM),
    ("ndjson_two_threads", "NDJSON, two threads", "one thread", FORM),
    ("ndjson_broken", "NDJSON, 1% of lines broken", "no lines broken", FORM),
    ("values_framing", "the framing `values`", "`lines`", FORM),
    ("array_framing", "the framing `array`", "`lines`", FORM),
    ("array_at", "an array at a pointer", "`lines`", FORM),
    ("mixed_framing", "the framing `mixed`, a time before each line", "`lines`", FORM),
    ("mixed_glued", "the framing `mixed`, with the records glued together", "`lines`", FORM),
    ("cri_framing", "the framing `cri`", "`lines`", FORM),
    ("sse_framing", "the framing `sse`", "`lines`", FORM),
    ("docker_framing", "the framing `docker`, for each byte of input", "`lines`", FORM),
    ("events", "all the events of a log", "YAJL", FORM),
    ("document_events", "all the events of a document", "YAJL", WHOLE),
    ("columns_given_logs", "logs to columns that are given", "the fastest engine", FORM),
    ("columns_learned_logs", "logs to columns that are learned", "the fastest engine", FORM),
    ("columns_two_threads_logs", "the same, on two threads", "one thread", FORM),
    ("columns_given_messages", "real messages to columns that are given", "the fastest engine", NO),
    ("columns_learned_messages", "real messages to columns that are learned", "the fastest engine", NO),
    ("columns_two_threads_messages", "the same, on two threads", "one thread", NO),
    ("python_duckdb", "Python: logs to a table of DuckDB", "`duckdb.read_json`", FORM),
    ("python_polars", "Python: logs to Polars", "`polars.read_ndjson`", FORM),
    ("python_pyarrow", "Python: logs to pyarrow", "`pyarrow.json`", FORM),
    ("python_dask", "Python: logs to Dask", "`dask.dataframe.read_json`", FORM),
    ("stringify", "stringify", "yyjson", WHOLE),
    ("stringify_indented", "stringify, indented", "yyjson", WHOLE),
    ("stringify_built", "stringify built values", "yyjson", WHOLE),
    ("stringify_copy", "stringify an editable copy", "yyjson", WHOLE),
    ("copy", "make an editable copy", "yyjson", WHOLE),
    ("patch", "JSON Patch, from text to text", "yyjson", WHOLE),
    ("merge_patch", "Merge Patch, from text to text", "yyjson", WHOLE),
    ("javascript_parse", "JavaScript's mode: parse", "V8", WHOLE),
    ("javascript_revive", "the same, with a reviver", "V8", WHOLE),
    ("javascript_stringify", "JavaScript's mode: stringify", "V8", WHOLE),
    ("javascript_replace", "the same, with a replacer", "V8", WHOLE),
    ("process_count", "`ljson lines --count`, 300 MB", "simdjson parse_many", FORM),
    ("process_two_threads", "the same, on two threads", "one thread", FORM),
    ("process_where", "`ljson lines --where`, two tests and two fields", "`--count`", FORM),
    ("process_jq", "the same, on 30 MB", "jq", FORM),
    ("process_gzip", "`ljson lines` on gzip", "`zcat` piped into it", FORM),
    ("process_zstd", "`ljson lines` on zstd", "`zstdcat` piped into it", FORM),
    ("process_parse", "a process that parses 150 MB", "simdjson or yyjson", FORM),
    ("memory", "peak memory, theirs over ours", "simdjson or yyjson", FORM),
]
CHARTED = (
    "traffic",
    "traffic_fresh",
    "traffic_read",
    "traffic_structs",
    "tasks",
    "pick",
    "structs_read",
    "structs_written",
    "parse",
    "parse_and_read",
    "ndjson",
    "stringify",
)
PEERS = ("simdjson", "yyjson", "Glaze", "YAJL", "engine", "V8", "ajv", "jq", "zcat", "zstdcat", "json`")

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
        [work, repeats, rival, *(cell(results.get((kernel, row))) for kernel in kernels)]
        for row, work, rival, repeats in ROWS
        if (kernels[0], row) in results
    ]
    header = ["work", "input repeats", "against", *(KERNEL_NAMES.get(k, k) for k in kernels)]
    return markdown(header, rows)


def bands(results: Results) -> str:
    """Each input of the rows of real messages."""
    kernels = kernels_of(results)
    rows = [
        [work, name, *(f"{results[kernel, row][name]:.2f}" for kernel in kernels)]
        for row, work, _, _ in ROWS
        if row in CHARTED and row.startswith("traffic")
        for name in results.get((kernels[0], row), {})
    ]
    return markdown(["work", "input", *(KERNEL_NAMES.get(k, k) for k in kernels)], rows)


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
        for row, work, rival, _ in ROWS
        if row in CHARTED and all((kernel, row) in results for kernel in kernels)
    ]
    left, top, step, width = 420, 48, 36, 800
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
        print("", means(results), bands(results), losses(results), sep="\n\n")
        print(f"\nThe chart is {sys.argv[2]}")


if __name__ == "__main__":
    main()
