"""Run under mpiexec: prints the memory that all ranks' copies of a graph take, as their proportional set size.

That measure divides each page among the processes that share it, so the ranks' figures add up.
"""

import re
import sys
from pathlib import Path

import mpigraph as mg


def proportional_bytes(graph: mg.Graph) -> int:
    graph.team.barrier()
    kilobytes = re.findall(r"^Pss: *([0-9]+)", Path("/proc/self/smaps_rollup").read_text(), re.MULTILINE)
    return graph.team.sum(1024 * int(kilobytes[0]))


def some_rows(graph: mg.Graph) -> mg.Result:
    """Every rank searches the whole graph. The result holds on to the copies, as it may be asked for rows again."""
    return mg.apsp(graph, range(4), method="dijkstra", keep=False)


some_rows(mg.read("random:n=100000,degree=16"))  # loads the kernels
graph = mg.read(sys.argv[1])
before = proportional_bytes(graph)
result = some_rows(graph)
after = proportional_bytes(graph)
if graph.team.is_root:
    print(after - before)
