"""How many jobs lie within 15 minutes of each home:  mpiexec -n 2 python examples/accessibility.py"""

import numpy as np

import mpigraph as mg

streets = mg.read("grid:side=60,weights=1..5")  # in minutes
jobs = np.arange(streets.vertex_count) % 7  # at each vertex, in vertex order

nearby = mg.apsp(streets, limit=15, long=True)
homes = nearby.source.gather()
places = nearby.target.gather()
if homes is not None:  # on rank 0
    within_reach = jobs + np.bincount(homes, jobs[places], len(jobs))  # the table leaves out a home's own vertex
    print(f"a home reaches {within_reach.min():.0f} to {within_reach.max():.0f} jobs")
