"""Isomap unrolls a Swiss roll:  mpiexec -n 2 python examples/isomap.py"""

import numpy as np
from scipy.sparse.linalg import eigsh

import mpigraph as mg

COUNT, NEIGHBOURS = 1500, 10

random = np.random.default_rng(0)
angle = 1.5 * np.pi * (1 + 2 * random.random(COUNT))
points = np.column_stack([angle * np.cos(angle), 21 * random.random(COUNT), angle * np.sin(angle)])

# Join each point to its nearest neighbours, and measure distances along those edges.
geodesic = mg.apsp(mg.from_points(points, neighbours=NEIGHBOURS)).distance.gather()

if geodesic is not None:  # on rank 0: classical scaling finds the plane that keeps those distances best
    squares = geodesic**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    spreads, axes = eigsh(-centred / 2, k=2, which="LA")
    plane = axes * np.sqrt(spreads)
    print(f"the long axis follows the roll, with a correlation of {abs(np.corrcoef(plane[:, 1], angle)[0, 1]):.2f}")
