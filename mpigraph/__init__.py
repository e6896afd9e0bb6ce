"""Graph algorithms on distributed memory. Every call is collective over the graph's communicator.

Names are imported on first use, so that importing the package starts neither MPI nor Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mpigraph.errors import CycleError, Error, InputError, NegativeCycleError, StoppedError, VerificationError
from mpigraph.parallel import forks as _forks

if TYPE_CHECKING:
    from mpigraph.algorithms.apsp.solve import apsp
    from mpigraph.algorithms.bfs.solve import bfs
    from mpigraph.algorithms.centrality.solve import centrality
    from mpigraph.algorithms.color.solve import color
    from mpigraph.algorithms.components.solve import components
    from mpigraph.algorithms.cycles.solve import bipartite, cycle
    from mpigraph.algorithms.describe import convert, info
    from mpigraph.algorithms.dfs.priority import priority_first
    from mpigraph.algorithms.dfs.solve import dfs
    from mpigraph.algorithms.llp.solve import llp, reachable
    from mpigraph.algorithms.mis.solve import mis
    from mpigraph.algorithms.mst.solve import mst
    from mpigraph.algorithms.result import Result
    from mpigraph.algorithms.sssp.solve import sssp
    from mpigraph.algorithms.toposort.solve import toposort
    from mpigraph.formats.frames import from_table, to_table
    from mpigraph.formats.reader import read
    from mpigraph.graph.distributed import DistributedArray
    from mpigraph.graph.graph import Graph
    from mpigraph.graph.inputs import from_edges, from_numpy
    from mpigraph.graph.interop import from_networkx, from_scipy, to_networkx, to_numpy, to_scipy
    from mpigraph.planning.doctor import doctor
    from mpigraph.planning.plan import plan
    from mpigraph.planning.profile import profile
    from mpigraph.planning.sweep import scale

__version__ = "0.1.0"

_forks.listen()

_HOMES = {
    "DistributedArray": "graph.distributed",
    "Graph": "graph.graph",
    "Result": "algorithms.result",
    "apsp": "algorithms.apsp.solve",
    "bfs": "algorithms.bfs.solve",
    "bipartite": "algorithms.cycles.solve",
    "centrality": "algorithms.centrality.solve",
    "color": "algorithms.color.solve",
    "components": "algorithms.components.solve",
    "convert": "algorithms.describe",
    "cycle": "algorithms.cycles.solve",
    "dfs": "algorithms.dfs.solve",
    "doctor": "planning.doctor",
    "from_edges": "graph.inputs",
    "from_networkx": "graph.interop",
    "from_numpy": "graph.inputs",
    "from_scipy": "graph.interop",
    "from_table": "formats.frames",
    "info": "algorithms.describe",
    "llp": "algorithms.llp.solve",
    "mis": "algorithms.mis.solve",
    "mst": "algorithms.mst.solve",
    "plan": "planning.plan",
    "priority_first": "algorithms.dfs.priority",
    "profile": "planning.profile",
    "reachable": "algorithms.llp.solve",
    "read": "formats.reader",
    "scale": "planning.sweep",
    "sssp": "algorithms.sssp.solve",
    "to_networkx": "graph.interop",
    "to_numpy": "graph.interop",
    "to_scipy": "graph.interop",
    "to_table": "formats.frames",
    "toposort": "algorithms.toposort.solve",
}

__all__ = [
    "CycleError",
    "DistributedArray",
    "Error",
    "Graph",
    "InputError",
    "NegativeCycleError",
    "Result",
    "StoppedError",
    "VerificationError",
    "apsp",
    "bfs",
    "bipartite",
    "centrality",
    "color",
    "components",
    "convert",
    "cycle",
    "dfs",
    "doctor",
    "from_edges",
    "from_networkx",
    "from_numpy",
    "from_scipy",
    "from_table",
    "info",
    "llp",
    "mis",
    "mst",
    "plan",
    "priority_first",
    "profile",
    "reachable",
    "read",
    "scale",
    "sssp",
    "to_networkx",
    "to_numpy",
    "to_scipy",
    "to_table",
    "toposort",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mpigraph' has no attribute {name!r}")
    return getattr(import_module(f"mpigraph.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
