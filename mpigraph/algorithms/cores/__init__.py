"""Core numbers. A method takes the lists, and returns each own vertex's core number, and the wave that removed it."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"peeling": "peeling.peeling"})


def auto_method(graph: object) -> str:
    return "peeling"
