import networkx as nx
import pytest
from cases import EMPTY, KITE, SIGNED, WEIGHTS, Case, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


def test_degrees_are_networkxs_without_self_loops(any_comm):
    for case in [EMPTY, *random_cases(16, WEIGHTS | SIGNED)]:
        oracle = case.oracle()
        oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
        result = checked(mg.degrees, case, any_comm)
        for title in ("degree", "in_degree", "out_degree"):
            found = getattr(result, title)
            expected = [degree for _, degree in getattr(oracle, title)] if hasattr(oracle, title) else None
            assert (None if found is None else listed(found)) == expected
        if case.weighted and case.edges:
            assert listed(result.strength) == pytest.approx([total for _, total in oracle.degree(weight="weight")])
        degrees = listed(result.degree)
        assert result.summary["max_degree"] == max(degrees, default=0)
        assert result.summary["mean_degree"] == sum(degrees) / max(case.order, 1)


@pytest.mark.parametrize("weight", [2**62, 1e308])
def test_a_strength_that_overflows_is_refused(weight):
    assert listed(mg.degrees(Case(4, [(0, 1, weight), (2, 3, weight)]).graph()).strength) == [weight] * 4
    with pytest.raises(mg.InputError, match="overflows"):
        mg.degrees(Case(3, [(0, 1, weight), (1, 2, weight)]).graph())


@pytest.mark.parametrize("array", ["degree", "in_degree", "out_degree", "strength"])
def test_the_verifier_rejects_damage(array):
    assert_damage_is_rejected(mg.degrees(KITE.graph()), array, {4: 1})
