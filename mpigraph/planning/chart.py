"""The chart of a scaling sweep."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator, PercentFormatter

_PANELS = {"seconds": "Compute time (s)", "speedup": "Speed-up", "efficiency": "Efficiency"}


def draw(points: list[dict[str, Any]], title: str, path: Path) -> None:
    figure = Figure(figsize=(11, 4), dpi=110, layout="constrained")
    methods, counts = list(dict.fromkeys(p["method"] for p in points)), sorted({p["ranks"] for p in points})
    for axes, (key, label) in zip(figure.subplots(1, 3), _PANELS.items(), strict=True):
        for number, method in enumerate(methods):
            series, colour = [point for point in points if point["method"] == method], f"C{number}"
            ranks = [point["ranks"] for point in series]
            axes.plot(ranks, [point[key] for point in series], color=colour)
            axes.plot(ranks, [point[f"predicted_{key}"] for point in series], "--", color=colour, alpha=0.7)
            for point in series:
                face = "white" if point["oversubscribed"] else colour
                axes.plot(point["ranks"], point[key], "o", color=colour, markerfacecolor=face, zorder=3)
        axes.set(xscale="log", xlabel="Ranks", title=label)
        axes.set_xticks(counts, map(str, counts))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.grid(alpha=0.25)
        if key == "efficiency":
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        else:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.yaxis.set_minor_formatter(NullFormatter())
    keys = [Line2D([], [], color=f"C{number}", marker="o", label=method) for number, method in enumerate(methods)]
    keys.append(Line2D([], [], color="grey", linestyle="--", label="predicted, with a core for each rank"))
    if any(point["oversubscribed"] for point in points):
        keys.append(Line2D([], [], color="grey", marker="o", markerfacecolor="white", label="more ranks than cores"))
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 4), frameon=False)
    figure.suptitle(title)
    figure.savefig(path)
