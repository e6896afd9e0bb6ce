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
