"""All-pairs shortest paths.

A method takes a `Problem` (problem.py) and returns `Rows` (rows/source.py): a way to get any rows of the distance
matrix, a batch at a time. What becomes of them (memory, a file, a summary) is not the method's concern.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(
    f"{__name__}.methods",
    {
        "floyd": "floyd.floyd",
        "floyd-pipelined": "floyd.floyd_pipelined",
        "squaring": "squaring.squaring",
        "dijkstra": "dijkstra.dijkstra",
        "dijkstra-parallel": "groups.dijkstra_parallel",
        "delta-stepping": "groups.delta_stepping",
        "elimination": "elimination.elimination",
        "bfs": "bit_parallel.bit_parallel_bfs",
    },
)

DTYPES = ("float64", "float32", "int64", "int32", "int16", "int8", "uint64", "uint32", "uint16", "uint8")
