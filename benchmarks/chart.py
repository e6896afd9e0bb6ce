"""Draws docs/figures/speed.png from the tables in docs/benchmarks.md:  python -m benchmarks.chart"""

import re
import sys
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"
SECONDS_IN = {"ms": 0.001, "s": 1, "min": 60}


def rows_under(header: str) -> list[list[str]]:
    """The cells of the table whose first line begins so."""
    table = (DOCS / "benchmarks.md").read_text().partition(f"\n{header}")[2].partition("\n\n")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


def seconds(cell: str) -> float:
    number, unit = re.match(r"([\d.]+) (\w+)", cell).groups()
    return float(number) * SECONDS_IN[unit]


runs = [(f"{job} ({peer})", *times, theirs) for job, *times, peer, theirs, _ in rows_under("| Job | 1 rank")]
loading = rows_under("| Work | Ranks | Whole")
for (work, _, alone, *_), (_, _, shared, *_, theirs) in zip(loading[::2], loading[1::2], strict=True):
    runs.append((f"{work.replace('`', '')} (SciPy)", alone, shared, theirs))
runs.sort(key=lambda run: seconds(run[2]) / seconds(run[3]))

figure = Figure(figsize=(9, 4.8), dpi=100, layout="constrained")
axes = figure.subplots()
for ranks, colour, label in ((1, "#a6cee3", "1 rank"), (2, "#1f4e79", "2 ranks")):
    ratios = [seconds(run[3]) / seconds(run[ranks]) for run in runs]
    places = [place + 0.4 * ranks - 0.6 for place in range(len(runs))]
    bars = axes.barh(places, [ratio - 1 for ratio in ratios], 0.38, left=1, color=colour, label=label)
    axes.bar_label(bars, [f"{ratio:.2g}×" for ratio in ratios], padding=3, fontsize=8)
axes.set(xscale="log", xlim=(0.3, 40), xlabel="mpigraph is slower  ←   →  mpigraph is faster")
axes.set_xticks([0.3, 1, 3, 10, 30], ["0.3×", "1×", "3×", "10×", "30×"])
axes.set_yticks(range(len(runs)), [run[0] for run in runs])
axes.axvline(1, color="black", linewidth=0.8)
axes.invert_yaxis()
axes.legend(loc="lower right", frameon=False)
axes.spines[["top", "right"]].set_visible(False)
figure.suptitle("From file to file, start-up included, beside the quickest peer (in brackets)")
figure.savefig(sys.argv[1] if sys.argv[1:] else DOCS / "figures" / "speed.png")
