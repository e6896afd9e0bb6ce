"""How many jobs lie within 15 minutes of each home:  mpiexec -n 2 python examples/accessibility.py"""

import numpy as np

import mpigraph as mg

streets = mg.read("grid:side=60,weights=1..5")  # in minutes
jobs = np.arange(streets.vertex_count) % 7  # at each vertex, in vertex order; or a dict, a series or a file

within_reach = mg.centrality(streets, limit=15, values=jobs).within_reach.gather()
if within_reach is not None:  # on rank 0
    print(f"a home reaches {within_reach.min():.0f} to {within_reach.max():.0f} jobs")
