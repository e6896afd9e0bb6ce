"""Colourings with at most Δ + 1 colours. A method takes the lists and a seed, and returns this rank's colours."""

from mpigraph.algorithms import Methods

METHODS = Methods(
    __name__, {"jones-plassmann": "greedy.jones_plassmann", "path-decomposition": "paths.path_decomposition"}
)
