"""Values are a fixpoint if each is the most advanced of its initial value and its edges' demands.

A less advanced solution could still exist, if values on a cycle support only each other.
"""

from itertools import chain

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.algorithms.llp.advance import as_values
from mpigraph.algorithms.llp.program import Program
from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def verify_fixpoint(graph: Graph, program: Program, values: Array) -> None:
    lists = program.lists
    furthest = np.maximum if program.up else np.minimum
    slot_values = lists.spread(values)
    demanded = lists.spread(program.initial)
    looped = lists.own_slots(graph.loops.sources.astype(np.int64))
    loops = Edges(looped, looped, graph.loops.weights)
    with graph.team.together():  # the demand may be the user's, and may fail
        for arcs in chain(lists.batches(), [loops]):
            weights = np.ones(len(arcs), np.int64) if arcs.weights is None else arcs.weights
            weights = weights.astype(np.result_type(weights, np.int64))
            demands = program.demand(slot_values[arcs.sources], weights)
            furthest.at(demanded, arcs.targets, as_values(demands, slot_values.dtype, len(arcs)))
    slots, demands = lists.push(np.arange(lists.slots), demanded)
    furthest.at(demanded, slots, demands)
    require(graph.team, demanded[lists.own] != values, "a vertex is forbidden, or has advanced too far")
