"""All-pairs shortest paths.

A method takes a `Problem`, whose weights are never negative, and returns `Rows`: a way to get any rows of the
distance matrix, a batch at a time. What becomes of them (memory, a file, a summary) is not the method's concern.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(
    __name__,
    {
        "floyd": "floyd.floyd",
        "floyd-pipelined": "floyd.floyd_pipelined",
    },
)
