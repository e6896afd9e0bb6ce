"""Draws the figures of the manual:  python docs/tools/figures.py [FOLDER]

The timeline comes from real runs, so make it on a quiet machine with two cores or more.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

RANK_COLOURS = ["#a6cee3", "#b2df8a", "#fdbf6f", "#cab2d6"]
ACCENT = "#c1272d"
ACTIVITY_COLOURS = {"computing": "#a6cee3", "communicating": "#1f4e79", "waiting": ACCENT}
TILES = 6  # along a side of the matrix

Point = tuple[float, float]


def canvases(titles: list[str], size: Point) -> tuple[Figure, list[Axes]]:
    """Side by side, without axes, and with y running down as a matrix's rows do."""
    figure = Figure(figsize=size, dpi=110, layout="constrained")
    panels = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, fontsize=11)
        axes.set_aspect("equal")
        axes.set_axis_off()
        axes.invert_yaxis()
    return figure, panels


def box(axes: Axes, corner: Point, size: Point, colour: str, label: str = "") -> None:
    axes.add_patch(Rectangle(corner, *size, facecolor=colour, edgecolor="white", linewidth=1.5))
    write(axes, (corner[0] + size[0] / 2, corner[1] + size[1] / 2), label)
    axes.autoscale_view()


def outline(axes: Axes, corner: Point, size: Point) -> None:
    axes.add_patch(Rectangle(corner, *size, fill=False, edgecolor=ACCENT, linewidth=2.5, zorder=3, clip_on=False))


def write(axes: Axes, place: Point, text: str, **style: object) -> None:
    axes.text(*place, text, **{"ha": "center", "va": "center", "fontsize": 10} | style)


def arrow(axes: Axes, start: Point, end: Point, *, bend: float = 0, both: bool = False) -> None:
    style = {"arrowstyle": "<|-|>" if both else "-|>", "color": "black", "connectionstyle": f"arc3,rad={bend}"}
    axes.annotate("", end, start, arrowprops=style, annotation_clip=False, zorder=4)


def tiled_matrix(axes: Axes) -> None:
    """Tiles are dealt out in turn over a 2 × 2 grid of ranks."""
    for row, column in product(range(TILES), repeat=2):
        rank = 2 * (row % 2) + column % 2
        box(axes, (column, row), (1, 1), RANK_COLOURS[rank], str(rank))


def blocks() -> Figure:
    titles = ["Each rank owns a block of columns", "In each round, all ranks learn the least vote"]
    figure, (matrix, votes) = canvases(titles, (8, 3.4))
    for rank, colour in enumerate(RANK_COLOURS):
        box(matrix, (2 * rank, 0), (2, 6), colour, f"rank {rank}")
        box(matrix, (2 * rank, 6.5), (2, 0.8), colour, "keys")
        box(votes, (2 * rank, 0), (2, 1.4), colour, f"least\nkey: {[7, 3, 9, 5][rank]}")
        arrow(votes, (2 * rank + 1, 1.4), (3.1 + 0.6 * rank, 3))
        arrow(votes, (3.1 + 0.6 * rank, 4.2), (2 * rank + 1, 5.9))
        box(votes, (2 * rank, 5.9), (2, 1.4), colour, "scan\nrow u")
    outline(matrix, (0, 1.9), (8, 0.6))
    write(matrix, (-0.2, 2.2), "row u", ha="right", color=ACCENT)
    box(votes, (2, 3), (4, 1.2), "#e5e5e5", "u wins, with 3")
    return figure


def grid() -> Figure:
    figure, (matrix, ranks) = canvases(["Who owns which tile", "Who talks to whom"], (7, 3.2))
    tiled_matrix(matrix)
    for rank, colour in enumerate(RANK_COLOURS):
        box(ranks, (4 * (rank % 2), 4 * (rank // 2)), (2, 2), colour, f"rank {rank}")
    for middle in (1, 5):
        arrow(ranks, (2, middle), (4, middle), both=True)
        arrow(ranks, (middle, 2), (middle, 4), both=True)
    write(ranks, (3, 0.5), "grid row")
    write(ranks, (1.2, 3), "grid\ncolumn", ha="left")
    return figure


def panels() -> Figure:
    titles = ["1. Finish the pivot tile", "2. Finish its row and column", "3. Broadcast them, and update"]
    figure, steps = canvases(titles, (9, 3.2))
    for axes in steps:
        tiled_matrix(axes)
    pivot, cross, rest = steps
    outline(pivot, (2, 2), (1, 1))
    for axes in (cross, rest):
        outline(axes, (0, 2), (TILES, 1))
        outline(axes, (2, 0), (1, TILES))
    for end in ((3.4, 2.5), (1.6, 2.5), (2.5, 3.35), (2.5, 1.65)):
        arrow(cross, ((end[0] + 5) / 3, (end[1] + 5) / 3), end)
    outline(rest, (5, 5), (1, 1))
    arrow(rest, (2.7, 5.8), (5.3, 5.8))
    arrow(rest, (5.8, 2.7), (5.8, 5.3))
    return figure


def pipeline() -> Figure:
    figure, (axes,) = canvases(["One rank's step k: the next panels travel while most of the work is done"], (9, 2.6))
    work, message, wait = ACTIVITY_COLOURS["computing"], "#e5e5e5", "#f4a6a8"
    write(axes, (-0.2, 0.5), "floyd", ha="right")
    box(axes, (0, 0), (2.5, 1), work, "cross k")
    box(axes, (2.5, 0), (3, 1), wait, "wait for panels k")
    box(axes, (5.5, 0), (9, 1), work, "update all other tiles")
    write(axes, (-0.2, 2.3), "floyd-\npipelined", ha="right")
    box(axes, (0, 1.8), (2.5, 1), work, "cross k + 1")
    box(axes, (2.5, 1.8), (9, 1), work, "update all other tiles, from panels k")
    box(axes, (2.5, 2.9), (4.5, 0.8), message, "panels k + 1 under way")
    arrow(axes, (12, 3.3), (14.5, 3.3))
    write(axes, (13.2, 2.95), "time")
    return figure


def sources() -> Figure:
    figure, (alone, grouped) = canvases(["dijkstra: each searches alone", "dijkstra-parallel: in groups"], (7, 3.2))
    for rank, colour in enumerate(RANK_COLOURS):
        box(alone, (0, 1.5 * rank), (6, 1.5), colour, f"rank {rank}")
        box(grouped, (3 * (rank % 2), 3 * (rank // 2)), (3, 3), colour, f"rank {rank}")
    for top in (0, 3):
        arrow(grouped, (2.2, top + 2.2), (3.8, top + 2.2), both=True)
        write(grouped, (3, top + 2.6), "votes")
    for axes in (alone, grouped):
        write(axes, (-0.4, 3), "sources", rotation=90)
    return figure


def ghosts() -> Figure:
    figure, (axes,) = canvases(["An edge that leaves a rank ends at a ghost, whose offers go to its owner"], (7.5, 2.7))
    box(axes, (0, 0), (6, 3.6), RANK_COLOURS[0])
    box(axes, (8, 0), (4.5, 3.6), RANK_COLOURS[1])
    write(axes, (0.2, 0.35), "rank 0 owns a, b and c", ha="left")
    write(axes, (8.2, 0.35), "rank 1 owns d and e", ha="left")
    places = {"a": (1, 2.1), "b": (2.8, 1.3), "c": (2.8, 2.9), "ghost": (4.9, 2.1), "d": (9.2, 2.1), "e": (11.3, 2.1)}
    for one, other in (("a", "b"), ("a", "c"), ("b", "ghost"), ("c", "ghost"), ("d", "e")):
        axes.plot(*zip(places[one], places[other], strict=True), color="black", linewidth=1)
    for name, place in places.items():
        circle = {"boxstyle": "circle,pad=0.5", "facecolor": "white", "linestyle": "--" if name == "ghost" else "-"}
        write(axes, place, "d" if name == "ghost" else name, bbox=circle)
    write(axes, (4.9, 2.9), "ghost")
    arrow(axes, (5.35, 2.1), (8.75, 2.1))
    write(axes, (7, 1.55), "best\noffer")
    return figure


def merge_tree() -> Figure:
    figure, (axes,) = canvases(["Whose edges each rank's forest covers; rank 3's tree of merges is marked"], (8, 3.2))
    for step in range(3):
        write(axes, (-0.2, 2 * step + 0.5), f"after step {step}" if step else "at first", ha="right")
        for rank, colour in enumerate(RANK_COLOURS):
            covered = sorted((rank - back) % 4 for back in range(2**step))
            box(axes, (3 * rank, 2 * step), (2.6, 1), colour, ", ".join(map(str, covered)))
    for rank in range(4):
        write(axes, (3 * rank + 1.3, -0.35), f"rank {rank}")
    for step, sender, receiver in ((0, 0, 1), (0, 2, 3), (1, 1, 3)):
        for rank in (sender, receiver):
            arrow(axes, (3 * rank + 1.3, 2 * step + 1), (3 * receiver + 1.3 - 0.5 * (rank == sender), 2 * step + 2))
    outline(axes, (9, 4), (2.6, 1))
    axes.set_ylim(5.1, -0.7)
    return figure


def timeline() -> Figure:
    figure = Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    methods = ("floyd", "floyd-pipelined")
    for axes, method in zip(figure.subplots(2, sharex=True), methods, strict=True):
        spans = quickest_trace(method)
        for rank, (activity, colour) in product(range(2), ACTIVITY_COLOURS.items()):
            own = [span for span in spans if span["tid"] == rank and span["cat"] == activity]
            bars = [(span["ts"] / 1000, span["dur"] / 1000) for span in own]
            axes.broken_barh(bars, (rank - 0.4, 0.8), facecolors=colour)
        axes.set_yticks([0, 1], ["rank 0", "rank 1"])
        axes.set_title(method, fontsize=11, loc="left")
        axes.invert_yaxis()
        axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlabel("milliseconds")
    keys = [Patch(color=colour, label=activity) for activity, colour in ACTIVITY_COLOURS.items()]
    figure.legend(handles=keys, loc="outside upper right", ncols=3, frameon=False)
    return figure


def quickest_trace(method: str) -> list[dict]:
    """The spans of the quickest of five runs, which other work on the machine has disturbed least."""
    traces = [[event for event in traced_run(method) if event["ph"] == "X"] for _ in range(5)]
    return min(traces, key=lambda spans: max(span["ts"] + span["dur"] for span in spans))


def traced_run(method: str) -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.json")
        words = ["-n", "2", "apsp", "dense:n=1536,weights=1.0..9.0", "--method", method, "--repeat", "2"]
        subprocess.run([sys.executable, "-m", "mpigraph", *words, "--timeline", trace], check=True, capture_output=True)
        return json.loads(trace.read_text())["traceEvents"]


def draw_network(target: Path) -> None:
    """As docs/networks.md does."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        measure = "mpigraph", "measure", "kronecker:scale=12,weights=none", "--largest", "-o", table
        subprocess.run([sys.executable, "-m", *measure], check=True, capture_output=True)
        subprocess.run(
            [sys.executable, Path(__file__).parents[2] / "examples/network_figure.py", table, target], check=True
        )


FIGURES: list[Callable[[], Figure]] = [blocks, grid, panels, pipeline, sources, ghosts, merge_tree, timeline]

if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "figures"
    draw_network(target / "network.png")
    for draw in FIGURES:
        draw().savefig(target / f"{draw.__name__.replace('_', '-')}.png", bbox_inches="tight", pad_inches=0.15)
