"""The chart of a scaling sweep: a panel for each measure, and in it a colour for each method."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator, PercentFormatter

_PANEL_TITLES = {"seconds": "Compute time (s)", "speedup": "Speed-up", "efficiency": "Efficiency"}


def draw(points: list[dict[str, Any]], title: str, path: Path) -> None:
    """`points` are the rows that `scale` returns."""
    figure = Figure(figsize=(11, 4), dpi=110, layout="constrained")
    methods = dict.fromkeys(point["method"] for point in points)
    colours = {method: f"C{number}" for number, method in enumerate(methods)}  # Matplotlib's own cycle
    rank_counts = sorted({point["ranks"] for point in points})
    for axes, measure in zip(figure.subplots(1, len(_PANEL_TITLES)), _PANEL_TITLES, strict=True):
        for method, colour in colours.items():
            series = [point for point in points if point["method"] == method]
            _plot_series(axes, series, measure, colour)
        _label_panel(axes, measure, rank_counts)
    entries = _legend_entries(colours, oversubscribed=any(point["oversubscribed"] for point in points))
    figure.legend(handles=entries, loc="outside lower center", ncols=min(len(entries), 4), frameon=False)
    figure.suptitle(title)
    figure.savefig(path)


def _plot_series(axes: Axes, series: list[dict[str, Any]], measure: str, colour: str) -> None:
    """A solid line for what was measured, and a dashed one for what was predicted."""
    ranks = [point["ranks"] for point in series]
    axes.plot(ranks, [point[measure] for point in series], color=colour)
    axes.plot(ranks, [point[f"predicted_{measure}"] for point in series], "--", color=colour, alpha=0.7)
    for point in series:
        face = "white" if point["oversubscribed"] else colour
        axes.plot(point["ranks"], point[measure], "o", color=colour, markerfacecolor=face, zorder=3)


def _label_panel(axes: Axes, measure: str, rank_counts: list[int]) -> None:
    axes.set(xscale="log", xlabel="Ranks", title=_PANEL_TITLES[measure])
    axes.set_xticks(rank_counts, map(str, rank_counts))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.25)
    if measure == "efficiency":
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _legend_entries(colours: dict[str, str], *, oversubscribed: bool) -> list[Line2D]:
    entries = [Line2D([], [], color=colour, marker="o", label=method) for method, colour in colours.items()]
    entries.append(Line2D([], [], color="grey", linestyle="--", label="predicted, with a core for each rank"))
    if oversubscribed:
        entries.append(Line2D([], [], color="grey", marker="o", markerfacecolor="white", label="more ranks than cores"))
    return entries
