"""One job of the suite `many_ranks`: each command from a file to a file. Prints their summaries as JSON.

mpiexec -n P python -m benchmarks.many_ranks_job FILE OUTPUT COMMAND...
"""

import json
import sys

import mpigraph as mg

path, output, *commands = sys.argv[1:]
hub = mg.info(mg.read(path, undirected=True)).summary["hub"]
summaries = {}
for command in commands:
    graph = mg.read(path, undirected=True)  # anew, so that loading counts only this command's layouts
    options = {"source": hub} if command in ("bfs", "sssp") else {}
    result = getattr(mg, command)(graph, **options)
    result.save(output)
    summaries[command] = result.summary | {"load_peers": graph.team.max(len(graph.loading.peers))}
if graph.team.is_root:
    print(json.dumps(summaries))
