"""Communities. A method takes the graph and a number of steps, and labels this rank's vertices by positions."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"label-propagation": "propagation.label_propagation"})

DEFAULT_ITERATIONS = 10  # as in LDBC's runs


def auto_method(graph: object) -> str:
    return "label-propagation"
