"""Single linkage tells two rings apart:  mpiexec -n 2 python examples/single_linkage.py"""

import numpy as np
from scipy.cluster.hierarchy import fcluster

import mpigraph as mg

random = np.random.default_rng(0)
angle = 2 * np.pi * random.random(3000)
radius = np.repeat([1, 2], [1000, 2000]) + 0.1 * random.random(3000)
points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])

merges = mg.mst(mg.from_points(points)).linkage()
if merges is not None:  # on rank 0
    clusters = fcluster(merges, 0.5, criterion="distance")
    print("the clusters have", sorted(np.bincount(clusters)[1:].tolist()), "points")
