"""The distances between a town's zones:  mpiexec -n 2 python examples/zone_matrix.py"""

import mpigraph as mg

roads = mg.read("grid:side=100")  # or a file, such as a TNTP network
zones = range(0, roads.vertex_count, 50)
table = mg.apsp(roads, zones=zones)
table.save("grid-zones.csv")

matrix = table.distance.gather()
if matrix is not None:  # on rank 0
    print(f"{len(matrix)} zones, at most {matrix.max():,.0f} apart")
