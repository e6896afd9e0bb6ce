"""The two commands that solve nothing: `info` and `convert`."""

from collections.abc import Collection

import numpy as np

from mpigraph.algorithms.result import Report, command
from mpigraph.arrays import count
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import PathLike


@command
def info(graph: Graph) -> Report:
    """What the reader detected, and what the graph holds. A degree counts distinct neighbours, direction ignored.

    >>> import mpigraph as mg
    >>> mg.info(mg.read("grid:side=3")).summary["max_degree"]
    4
    """
    team, report, degrees = graph.team, Report(graph, None), graph.either_way().degrees()
    weighted = graph.weighted and graph.edge_count > 0
    report.summary |= graph.origin | {
        "self_loops": graph.loop_count,
        "isolated": team.sum(count(degrees == 0)),
        "max_degree": team.max(degrees.max(initial=0)),
        "min_weight": graph.weight_range.lightest if weighted else None,
        "max_weight": graph.weight_range.heaviest if weighted else None,
        "first_vertices": graph.names.spell(np.arange(min(graph.vertex_count, 5))),
    }
    return report


@command
def convert(graph: Graph, path: PathLike, *, drop: str | Collection[str] = (), raw_names: bool = False) -> Report:
    """Write the graph in the format that the suffix names.

    Refuses to lose anything that `drop` does not list: "names", "weights", "direction", "loops" or "isolated".

    >>> import mpigraph as mg
    >>> mg.convert(mg.read("grid:side=3"), "grid.mtx", drop="names").summary["edges"]
    12
    """
    from mpigraph.formats.writer import write_graph

    with graph.team.meter.phase("write"):
        write_graph(graph, path, drop, raw_names=raw_names)
    return Report(graph, None)
