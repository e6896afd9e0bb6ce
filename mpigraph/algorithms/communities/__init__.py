"""Communities. A method takes the graph and its own settings, and labels this rank's vertices by positions."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"leiden": "leiden.leiden", "label-propagation": "propagation.label_propagation"})
DEFAULT_STEPS = 10  # of label propagation, as in LDBC's runs


def auto_method(graph: object) -> str:
    return "leiden"
