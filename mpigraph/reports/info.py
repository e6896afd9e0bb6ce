"""`info`: how a graph was read, and what it holds."""

import numpy as np

from mpigraph.arrays import count
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name
from mpigraph.graph.point_graph import PointGraph
from mpigraph.reports.command import Report, command

_SHOWN_VERTICES = 5
_MOST_MEASURED_POINTS = 5000  # the range of their distances takes the whole matrix


@command
def info(graph: Graph) -> Report:
    """What the reader has detected, and what the graph holds.

    A degree counts distinct neighbours, with direction ignored. The `hub` is the first vertex that most edges leave.

    Parameters
    ----------
    graph : Graph
        The graph.

    Returns
    -------
    Report
        Its `summary` holds the findings.

    Raises
    ------
    InputError
        If `graph` is not a Graph.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.info(mg.read("grid:side=3")).summary["max_degree"]
    4
    """
    team = graph.team
    report = Report(graph, None)
    weighted = graph.weighted and graph.edge_count > 0
    if isinstance(graph, PointGraph):
        degrees = np.full(graph.blocks.count, graph.vertex_count - 1)
        weighted &= graph.vertex_count <= _MOST_MEASURED_POINTS
    else:
        degrees = graph.either_way().degrees()
    report.summary |= graph.origin | {
        "self_loops": graph.loop_count,
        "merged_edges": graph.merged_edges,
        "isolated": team.sum(count(degrees == 0)),
        "max_degree": team.max(degrees.max(initial=0)),
        "hub": _hub(graph),
        "min_weight": graph.weight_range.lightest if weighted else None,
        "max_weight": graph.weight_range.heaviest if weighted else None,
        "first_vertices": graph.names.spell(np.arange(min(graph.vertex_count, _SHOWN_VERTICES))),
    }
    report._report_zones()
    return report


def _hub(graph: Graph) -> Name | None:
    if graph.vertex_count == 0:
        return None
    position = 0
    if not isinstance(graph, PointGraph):
        degrees = graph.outgoing().degrees()
        is_hub = degrees == graph.team.max(degrees.max(initial=0))
        position = graph.team.min(graph.blocks.mine()[is_hub].min(initial=graph.vertex_count))
    return graph.names.spell([position])[0]
