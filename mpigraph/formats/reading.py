"""The line of a summary that says how a file was read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mpigraph.graph.graph import Graph


@dataclass
class Reading:
    """What the readers have found out so far. Each adds its own part."""

    kind: str = ""  # where there is a better word than the format's title, as "CSV" is
    remarks: list[str] = field(default_factory=list)  # such as "header on line 1"
    roles: str = ""  # which part of the file is the source, the target and the weight
    suspicions: list[str] = field(default_factory=list)  # doubts that arise before there is a graph to keep them

    def set_roles(self, titles: Sequence[str]) -> None:
        """`titles` are those of the source, the target and any weight."""
        source, target, *weight = titles
        self.roles = f"{source} → {target}, " + (f"weight {weight[0]}" if weight else "unweighted")

    def line(self, title: str, graph: Graph) -> str:
        """Such as "CSV, header on line 1; node_a → node_b, weight length; directed"."""
        roles = self.roles or ("weighted" if graph.weighted else "unweighted")
        if graph.no_edge_reading:
            roles = f"row → column, {roles}, {graph.no_edge_reading}"
        layout = ", ".join([self.kind or title, *self.remarks])
        direction = "directed" if graph.directed else "undirected"
        return f"{layout}; {roles}; {direction}"
