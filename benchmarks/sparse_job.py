"""One job of the sparse suite: reads a graph once, and prints the times and summaries of every problem as JSON.

mpiexec -n P python -m benchmarks.sparse_job FILE directed|undirected SOURCE...
"""

import json
import sys
from functools import partial

import mpigraph as mg

REPEAT = 3

path, direction, *sources = sys.argv[1:]
graph = mg.read(path, undirected=direction == "undirected")
problems = {
    "BFS": [partial(mg.bfs, graph, source) for source in sources],
    "SSSP": [partial(mg.sssp, graph, source, parents=False) for source in sources],
    "SSSP with parents": [partial(mg.sssp, graph, source) for source in sources],
    "components": [partial(mg.components, graph)] * len(sources),
    "MST": [partial(mg.mst, graph)],
}
for calls in problems.values():
    calls[0]()  # loads its kernels
summaries = {name: [[] for _ in calls] for name, calls in problems.items()}
for _ in range(REPEAT):
    for name, calls in problems.items():
        for runs, call in zip(summaries[name], calls, strict=True):
            runs.append(call().summary)
if graph.team.is_root:
    print(json.dumps(summaries))
