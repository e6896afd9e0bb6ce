"""Draws docs/speed.png from the tables in docs/benchmarks.md:  python -m benchmarks.chart"""

import re
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"

# A bar's label, and how its row in the tables begins. The row's first ratio is the one to SciPy.
BARS = {
    "All pairs, dense, n = 2048, float64": "`floyd-pipelined`, n = 2048, directed, float64",
    "All pairs, dense, n = 2048, integers": "`floyd-pipelined`, n = 2048, directed, integers",
    "All pairs, 90 × 90 grid": "Grid 90²",
    "All pairs, random, n = 4096": "Random, n = 4096",
    "BFS, Kronecker, 16 million edges": "Kronecker | BFS",
    "Shortest paths, Kronecker": "Kronecker | SSSP |",
    "Components, Kronecker": "Kronecker | components",
    "Spanning forest, Kronecker": "Kronecker | MST",
    "BFS, grid, 1 million vertices": "Grid | BFS",
    "Shortest paths, grid": "Grid | SSSP |",
    "Components, grid": "Grid | components",
    "Spanning forest, grid": "Grid | MST",
}

tables = (DOCS / "benchmarks.md").read_text()
ratios = [float(re.search(rf"(?m)^\| {re.escape(row)}.*?\(([\d.]+)×\)", tables)[1]) for row in BARS.values()]
figure = Figure(figsize=(8, 4.2), dpi=100, layout="constrained")
axes = figure.subplots()
bars = axes.barh(list(BARS), [ratio - 1 for ratio in ratios], left=1, color=["C0"] * 4 + ["C1"] * 4 + ["C2"] * 4)
axes.bar_label(bars, [f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.1f}×" for ratio in ratios], padding=3)
axes.set(xscale="log", xlim=(1, 1.5 * max(ratios)), title="Times faster than SciPy: compute time, 2 ranks on 2 cores")
axes.set_xticks([1, 3, 10, 30, 100], ["1×", "3×", "10×", "30×", "100×"])
axes.invert_yaxis()
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(DOCS / "speed.png")
