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


def auto_method(order: int, list_bytes: float, memory: int) -> str:
    """To merge, a rank needs a parent for every vertex and two forests of links, and may spend half its memory so."""
    return "forest-merge" if 2 * 24 * order + list_bytes <= memory else "pointer-jumping"
