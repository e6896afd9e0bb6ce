"""Reach, eccentricity, closeness and harmonic centrality agree with NetworkX."""

import networkx as nx
import pytest
from cases import ZERO_LOOP, random_cases
from judging import damage, listed

import mpigraph as mg


@pytest.mark.parametrize("method", ["auto", "dijkstra", "elimination"])
def test_agrees_with_networkx_in_both_directions(method, any_comm):
    for case in random_cases(12):
        oracle = case.oracle()
        distances_to = dict(nx.all_pairs_dijkstra_path_length(oracle.reverse() if case.directed else oracle))
        closeness = nx.closeness_centrality(oracle, distance="weight")
        harmonic = nx.harmonic_centrality(oracle, distance="weight")

        inward = mg.centrality(case.graph(any_comm), method=method, incoming=True)
        assert listed(inward.reached) == [len(distances_to[v]) for v in oracle]
        assert listed(inward.eccentricity) == pytest.approx([max(distances_to[v].values()) for v in oracle])
        assert listed(inward.closeness) == pytest.approx([closeness[v] for v in oracle])
        assert listed(inward.harmonic) == pytest.approx([harmonic[v] for v in oracle])
        inward.verify()

        outward = mg.centrality(case.graph(any_comm), method=method)
        assert listed(outward.reached) == [len(nx.descendants(oracle, v)) + 1 for v in oracle]
        assert outward.summary["diameter"] == pytest.approx(max(listed(inward.eccentricity)))


@pytest.mark.parametrize("measure", ["reached", "eccentricity", "closeness", "harmonic"])
def test_the_verifier_names_a_wrong_measure(measure):
    result = mg.centrality(ZERO_LOOP.graph())
    damage(getattr(result, measure), 1, 77)
    with pytest.raises(mg.VerificationError, match=measure):
        result.verify()
