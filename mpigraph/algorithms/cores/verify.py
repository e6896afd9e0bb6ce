"""Core numbers are right if each vertex has enough neighbours in its core, and some order of removal shows no more."""

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def verify_cores(graph: Graph, own_cores: Array, own_waves: Array) -> None:
    """The waves are a witness. In any k-core, the vertex that is removed first has k neighbours that go no sooner."""
    lists = graph.either_way()
    core = lists.spread(own_cores)
    wave = lists.spread(own_waves)
    in_its_core, no_sooner = np.zeros((2, lists.slots), np.int64)
    for arcs in lists.batches():
        here, there = arcs.sources, arcs.targets
        np.add.at(in_its_core, here[core[there] >= core[here]], 1)
        is_no_sooner = (core[there] > core[here]) | ((core[there] == core[here]) & (wave[there] >= wave[here]))
        np.add.at(no_sooner, here[is_no_sooner], 1)
    require(graph.team, in_its_core[lists.own] < own_cores, "a core number is too high")
    require(graph.team, no_sooner[lists.own] > own_cores, "a core number may be too low")
