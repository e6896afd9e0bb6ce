"""Connected components. A method takes the graph, and returns for each of this rank's vertices its component's first."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"forest-merge": "forest_merge.forest_merge"})
