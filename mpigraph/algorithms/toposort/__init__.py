"""Topological orders. A method takes the graph, and returns for this rank's vertices their layers and sort keys."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"layers": "layers.by_layers", "dfs": "finishing.by_finishing_times"})
