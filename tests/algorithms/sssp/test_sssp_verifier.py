"""The verifier that sssp and bfs share rejects wrong distances and parents."""

import pytest
from cases import DIAMOND
from judging import assert_damage_is_rejected, damage

import mpigraph as mg


@pytest.mark.parametrize("parents", [True, False])
@pytest.mark.parametrize("search", [mg.bfs, mg.sssp])
@pytest.mark.parametrize(("vertex", "value"), [(0, 1), (1, 0), (3, 7), (4, 2**63 - 1), (5, 4)])
def test_a_wrong_distance_is_rejected(search, parents, vertex, value):
    result = search(DIAMOND.graph(), parents=parents)
    assert_damage_is_rejected(result, "distance", {vertex: value})
    assert not result.summary["verified"]


@pytest.mark.parametrize(("vertex", "value"), [(3, 4), (3, 0), (1, -1), (5, 0), (2, 99), (0, 1)])
def test_a_wrong_parent_is_rejected(vertex, value):
    result = mg.sssp(DIAMOND.graph())
    damage(result.parent, vertex, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


def test_a_zero_cycle_that_supports_itself_is_rejected():
    result = mg.sssp(DIAMOND.graph(), parents=False)
    damage(result.distance, 3, 2)
    damage(result.distance, 4, 2)
    with pytest.raises(mg.VerificationError, match="lead to a source"):
        result.verify()
