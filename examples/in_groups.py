"""Each half of the ranks studies its own graph:  mpiexec -n 4 python examples/in_groups.py"""

from mpi4py import MPI  # noqa: TID251

import mpigraph as mg

colour = MPI.COMM_WORLD.rank % 2
half = MPI.COMM_WORLD.Split(colour)
graph = mg.read(f"grid:side=100,keep={0.45 + 0.1 * colour}", comm=half)
largest = mg.components(graph).summary["largest"]
if half.rank == 0:
    side = "above" if colour else "below"
    print(f"{side} the percolation threshold, the largest component has {largest / graph.vertex_count:.0%}")
