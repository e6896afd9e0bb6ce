"""Looking at distributed graphs and results from every rank, and damaging results to try their verifiers."""

import math

import networkx as nx
import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.readings.reading import AmbiguityError


def listed(array):
    """A distributed array as a list, with math.inf for unreachable."""
    whole = array.allgather()
    if whole.dtype.kind not in "iu":
        return whole.tolist()
    unreachable = whole == np.iinfo(whole.dtype).max
    return np.where(unreachable, math.inf, whole.astype(object)).tolist()


def edges_of(graph):
    """The sorted (source, target[, weight]) of a graph, by name, self loops included."""
    edges = graph.all_edges()
    columns = [graph.names.spell(edges.sources), graph.names.spell(edges.targets)]
    if graph.weighted:
        columns.append(edges.weights.tolist())
    parts = graph.team.collect(list(zip(*columns, strict=True)))
    return [edge for part in parts for edge in part]


def rows_of(result):
    """The whole table of a result."""
    return result.graph.team.share(result.to_table().to_pylist())


def scanned_arcs(graph):
    """By all ranks, in the last call."""
    return graph.team.sum(graph.team.meter.phases["compute"].scanned)


def checked(solve, case, comm=None, **options):
    """A verified result, which is the same as one rank's."""
    result = solve(case.graph(comm), **options)
    result.verify()
    alone = solve(case.graph(MPI.COMM_SELF), **options)
    assert rows_of(result) == rows_of(alone)
    return result


def damage(array, index, value):
    """Change one item of a distributed array, on the rank that has it."""
    row, *rest = index if isinstance(index, tuple) else (index,)
    if array.start <= row < array.stop:
        array.local[(row - array.start, *rest)] = value


def assert_damage_is_rejected(result, array, changes):
    """The result verifies, but not once these {index: value} are changed in its array of this name."""
    result.verify()
    for index, value in changes.items():
        damage(getattr(result, array), index, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


def is_cycle(oracle, cycle):
    if not cycle or len(set(cycle)) < len(cycle):
        return False
    return all(oracle.has_edge(u, v) for u, v in nx.utils.pairwise(cycle, cyclic=True))


def is_negative_cycle(oracle, cycle):
    return is_cycle(oracle, cycle) and nx.path_weight(oracle, [*cycle, cycle[0]], "weight") < 0


def possible_readings(read, *arguments, **options):
    """The options that a refusal offers, each with the graph that they give. Further questions are followed too."""
    with pytest.raises(AmbiguityError) as refusal:
        read(*arguments, **options)
    readings = []
    for candidate in refusal.value.candidates:
        chosen = options | candidate.options
        assert chosen != options, "the refusal names an option that was given"
        try:
            readings.append((chosen, edges_of(read(*arguments, **chosen))))
        except AmbiguityError:
            readings += possible_readings(read, *arguments, **chosen)
        except mg.InputError:
            pass  # that reading proves impossible
    return readings
