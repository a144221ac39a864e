#!/usr/bin/env python3
"""Sums up the benchmark's results as a table, and draws a chart. usage: TABLE.tsv CHART.svg"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

# For each kernel and row, the ratio of each input.
Results = dict[tuple[str, str], dict[str, float]]

# A row of the benchmark, what it is, and what it is against. The chart has those marked True.
ROWS = [
    ("parse", "parse", "simdjson DOM", True),
    ("parse_and_read", "parse, then read everything", "simdjson DOM", True),
    ("validate", "validate only", "simdjson DOM", True),
    ("fresh_documents", "parse, new document each time", "the faster of both", False),
    ("cycle", "many documents in turn", "the faster of both", False),
    ("messages", "one message per call", "the faster of both", True),
    ("fresh_messages", "the same, new document each time", "the faster of both", False),
    ("ndjson", "NDJSON, one thread", "simdjson parse_many", True),
    ("ndjson_two_threads", "NDJSON, two threads", "one thread", False),
    ("ndjson_broken", "NDJSON, 1% of lines broken", "no lines broken", False),
    ("pick", "two fields of each record", "simdjson On-Demand", True),
    ("pick_harder", "the same, from mixed logs and tweets", "simdjson On-Demand", False),
    ("tasks", "simdjson's tasks, into structs", "simdjson On-Demand", True),
    ("streamed_tasks", "its tasks that are streamed", "simdjson On-Demand", False),
    ("harder_tasks", "tweets that are harder to learn", "simdjson On-Demand", False),
    ("fresh_tasks", "tweets, new document each time", "simdjson On-Demand", False),
    ("never_repeats", "structs from input that never repeats", "our parse and look-ups", False),
    ("structs_read", "tweets into structs", "Glaze", True),
    ("struct_messages", "the same, one tweet per call", "Glaze", False),
    ("structs_written", "structs written", "Glaze", True),
    ("stringify", "stringify", "yyjson", True),
    ("stringify_indented", "stringify, indented", "yyjson", True),
    ("stringify_built", "stringify built values", "yyjson", False),
    ("memory", "peak memory, theirs over ours", "yyjson", False),
]


def read(path: Path) -> Results:
    results: Results = defaultdict(dict)
    for line in path.read_text().splitlines():
        kernel, row, name, ratio, _ = line.split("\t")
        results[kernel, row][name] = float(ratio)
    return results


def table(results: Results) -> str:
    lines = ["| work | kernel | against | mean | lowest | highest |", "| --- " * 6 + "|"]
    for row, work, rival, _ in ROWS:
        for (kernel, its_row), ratios in results.items():
            if its_row != row:
                continue
            ranked = sorted(ratios, key=ratios.__getitem__)
            ends = " | ".join(f"{ratios[name]:.2f} {name}" for name in (ranked[0], ranked[-1]))
            mean = geometric_mean(ratios.values())
            lines.append(f"| {work} | {kernel} | {rival} | **{mean:.2f}** | {ends} |")
    return "\n".join(lines)


def chart(results: Results) -> str:
    kernel = next(iter(results))[0]
    bars = [
        (work, rival, geometric_mean(results[kernel, row].values()))
        for row, work, rival, shown in ROWS
        if shown and (kernel, row) in results
    ]
    left, top, step, width = 370, 44, 28, 760
    scale = (width - left - 60) / max([1, *(ratio for _, _, ratio in bars)])
    bottom = top + step * len(bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {bottom + 28}" '
        f'width="{width}" font-family="sans-serif" font-size="13" fill="#1f2328">',
        '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
        '<text x="16" y="26" font-size="15" font-weight="bold">'
        f"libjson's speed as a multiple of its peer's ({kernel}, geometric mean)</text>",
    ]
    for i, (work, rival, ratio) in enumerate(bars):
        y, end, colour = top + step * i, left + ratio * scale, "#0969da" if ratio >= 1 else "#9a6700"
        parts += [
            f'<text x="16" y="{y + 15}">{work}</text>',
            f'<text x="{left - 10}" y="{y + 15}" text-anchor="end" fill="#656d76">{rival}</text>',
            f'<rect x="{left}" y="{y}" width="{end - left:.0f}" height="20" fill="{colour}"/>',
            f'<text x="{max(end, left + scale) + 6:.0f}" y="{y + 15}">{ratio:.2f}x</text>',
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
        print(f"\n{table(results)}\n\nThe chart is {sys.argv[2]}")


if __name__ == "__main__":
    main()
