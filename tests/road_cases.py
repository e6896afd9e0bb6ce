"""Small road networks with parallel links, ties and zones, and the best paths that NetworkX finds in them."""

import random
from dataclasses import dataclass

import networkx as nx
from cases import SIGNED, random_cases, weight_kinds

import mpigraph as mg

KINDS = weight_kinds("unit", "ties", "zeros", "floats") | {"tenths": lambda rng: rng.randint(0, 4) / 10}
TITLES = ["km", "toll"]


@dataclass
class Roads:
    order: int
    links: list  # (u, v, weight, km, toll)
    directed: bool
    zones: list

    def graph(self, comm=None):
        u, v, weights, km, toll = zip(*self.links, strict=True) if self.links else [()] * 5
        options = {"directed": self.directed, "vertices": self.order, "no_through": self.zones, "comm": comm}
        return mg.from_edges(u, v, weights, attributes={"km": km, "toll": toll}, **options)

    def oracle(self):
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(range(self.order))
        for u, v, weight, km, toll in sorted(self.links, key=lambda link: link[2:], reverse=True):
            graph.add_edge(u, v, weight=weight, km=km, toll=toll)  # the best comes last, and stays
        return graph

    def open_to(self, source):
        """The arcs that a path from this source may take."""
        graph = self.oracle().to_directed()
        graph.remove_edges_from([(u, v) for u, v in graph.edges if u in self.zones and u != source])
        return graph

    def best_paths(self, source, criteria):
        """By weight to twelve decimals, and then by each of the criteria, which are small whole numbers."""
        graph = self.open_to(source)

        def key(_u, _v, link):
            packed = round(link["weight"] * 10**12)
            for criterion in criteria:
                packed = packed * 10**4 + link.get(criterion, 1)
            return packed

        return nx.single_source_bellman_ford_path(graph, source, key)

    def lengths(self, source, criteria=TITLES):
        """The weight, km and toll of the best path to each vertex that has one."""
        graph = self.oracle()
        paths = self.best_paths(source, criteria)
        return {
            end: [nx.path_weight(graph, path, title) for title in ("weight", *TITLES)] for end, path in paths.items()
        }


def random_roads(count, *, seed=0, least_toll=0, negative=False):
    kinds = {"negative": SIGNED["negative"]} if negative else KINDS
    options = {"directed": True, "acyclic": True} if negative else {}
    for number, case in enumerate(random_cases(count, kinds, seed=seed, least=3, **options)):
        rng = random.Random(number)
        links = [(*edge, rng.randint(0, 3), rng.randint(least_toll, 5)) for edge in case.edges]
        zones = sorted(rng.sample(range(case.order), case.order // 3)) if number % 3 == 0 else []
        yield Roads(case.order, links, case.directed, zones)
