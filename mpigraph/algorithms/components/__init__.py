"""Connected components. A method takes the graph, and labels this rank's vertices by their component's first."""

from mpigraph.algorithms import Methods

METHODS = Methods(
    __name__,
    {
        "forest-merge": "forest_merge.forest_merge",
        "pointer-jumping": "pointer_jumping.pointer_jumping",
        "label-propagation": "propagation.label_propagation",
        "contraction": "contraction.contraction",
    },
)

_MERGING_BYTES_A_VERTEX = 24  # for a parent, and a link in each of two forests
MOST_MERGING_RANKS = 8  # up to n links pass through each rank, so on more ranks jumping pointers takes fewer bytes


def auto_method(order: int, list_bytes: float, memory: int, ranks: int) -> str:
    """Merging needs room on each rank for every vertex, and may take half of what the rank's lists leave free."""
    fits = 2 * _MERGING_BYTES_A_VERTEX * order + list_bytes <= memory
    return "forest-merge" if fits and ranks <= MOST_MERGING_RANKS else "pointer-jumping"
