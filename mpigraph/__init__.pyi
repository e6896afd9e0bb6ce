# The public names. Type checkers read this file, and so does __init__.py.

from . import csgraph as csgraph
from .algorithms.apsp.solve import apsp as apsp
from .algorithms.betweenness.solve import betweenness as betweenness
from .algorithms.bfs.solve import bfs as bfs
from .algorithms.centrality.solve import centrality as centrality
from .algorithms.clusters.solve import clusters as clusters
from .algorithms.color.solve import color as color
from .algorithms.communities.solve import communities as communities
from .algorithms.components.solve import components as components
from .algorithms.cores.solve import cores as cores
from .algorithms.cycles.solve import bipartite as bipartite, cycle as cycle
from .algorithms.degrees.solve import degrees as degrees
from .algorithms.dfs.priority import priority_first as priority_first
from .algorithms.dfs.solve import dfs as dfs
from .algorithms.diameter.solve import diameter as diameter
from .algorithms.flows.solve import flows as flows
from .algorithms.llp.solve import llp as llp, reachable as reachable
from .algorithms.measure.solve import measure as measure
from .algorithms.mis.solve import mis as mis
from .algorithms.mst.solve import mst as mst
from .algorithms.pagerank.solve import pagerank as pagerank
from .algorithms.parts.reading import read as read
from .algorithms.parts.solve import reweighted as reweighted, subgraph as subgraph
from .algorithms.sssp.solve import sssp as sssp
from .algorithms.toposort.solve import toposort as toposort
from .algorithms.triangles.solve import triangles as triangles
from .errors import (
    CycleError as CycleError,
    Error as Error,
    InputError as InputError,
    NegativeCycleError as NegativeCycleError,
    StoppedError as StoppedError,
    VerificationError as VerificationError,
)
from .graph.distributed import DistributedArray as DistributedArray
from .graph.graph import Graph as Graph
from .interop.arrays import from_edges as from_edges, from_numpy as from_numpy, to_numpy as to_numpy
from .interop.distributed_rows import from_rows as from_rows
from .interop.frames import from_table as from_table, to_table as to_table
from .interop.networkx_graphs import from_networkx as from_networkx, to_networkx as to_networkx
from .interop.point_tables import from_points as from_points
from .interop.scipy_matrices import from_scipy as from_scipy, to_scipy as to_scipy
from .planning.doctor import doctor as doctor
from .planning.graph500.run import graph500 as graph500
from .planning.plan import plan as plan
from .planning.profile import profile as profile
from .planning.sweep import scale as scale
from .programs.solve import pull as pull, push as push
from .reports.convert import convert as convert
from .reports.info import info as info
from .reports.result import Result as Result
from .workers.pools import launch as launch

__version__: str
