"""The entry point `measure`, and its result."""

import inspect
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from mpigraph.algorithms.measure import MEASURES, USUAL, chosen_measures
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command, within_a_command
from mpigraph.reports.result import Result


class Measures(Result):
    """`results` has each measure's own result, by its name. The summary has its own keys under that name too."""

    def __init__(self, graph: Graph, results: dict[str, Result]) -> None:
        super().__init__(graph, None)
        self.results = results
        for name, result in results.items():
            self.summary[name.replace("-", "_")] = result._own_keys()

    def _verify(self) -> None:
        for result in self.results.values():
            result._verify()

    def _columns(self) -> dict[str, Any]:
        table = {"vertex": self._vertex_names()}
        for name, result in self.results.items():
            columns = {} if name == "diameter" else result._columns()  # whose rows are a path
            prefix = "strong_" if name == "strong-components" else ""
            table |= {prefix + title: column for title, column in columns.items() if title != "vertex"}
        return table


@command
def measure(graph: Graph, with_: str | Iterable[str] | Mapping[str, Any] = USUAL, *, seed: int = 0) -> Measures:
    """Several results as one table, with a row for each vertex.

    Parameters
    ----------
    graph : Graph
        The graph.
    with_ : str, sequence or dict, optional
        Any of "degrees", "components", "strong-components", "cores", "triangles", "communities", "pagerank",
        "diameter", "centrality", "betweenness" and "color". A dict gives the arguments of each one's function, as in
        {"pagerank": {"damping": 0.9}}. The default is the first seven, without the strong components.
    seed : int, default 0
        For those that take one.

    Returns
    -------
    Measures
        With `results`. Its table has the columns of them all, and its summary a dict for each.

    Raises
    ------
    InputError
        If a measure is unknown, or refuses the graph or an argument.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.measure(mg.from_edges([0, 1], [1, 2], directed=False), "degrees,cores").to_table().to_pydict()
    {'vertex': [0, 1, 2], 'degree': [1, 2, 1], 'core': [1, 1, 1]}
    """
    given = {name.strip().lower(): options for name, options in with_.items()} if isinstance(with_, Mapping) else {}
    if (given.get("betweenness") or {}).get("edges"):
        raise InputError("the table has a row for each vertex, and so cannot score edges. Call betweenness for those")
    results = {}
    for name in chosen_measures(with_):
        folder, function = MEASURES[name].function.split(".")
        solve = getattr(import_module(f"mpigraph.algorithms.{folder}.solve"), function)
        seeded = {"seed": seed} if "seed" in inspect.signature(solve).parameters else {}
        results[name] = within_a_command(solve)(graph, **seeded | MEASURES[name].options | (given.get(name) or {}))
    return Measures(graph, results)
