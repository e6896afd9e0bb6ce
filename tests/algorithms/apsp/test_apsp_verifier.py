"""The all-pairs verifier rejects wrong distances and predecessors."""

import math

import pytest
from cases import ZERO_LOOP
from judging import assert_damage_is_rejected, damage
from path_checks import VERIFIER_MEMORIES

import mpigraph as mg


@pytest.mark.parametrize("memory", VERIFIER_MEMORIES)
@pytest.mark.parametrize(
    "cells",
    [
        {(0, 3): 6},
        {(0, 3): 4},
        {(0, 3): math.inf},
        {(4, 0): 1},
        {(2, 2): 1},
        {(0, 1): 3, (0, 2): 3, (0, 3): 4},
        {(0, 3): 5.5},
        {(0, 3): math.nan},
    ],
)
def test_a_wrong_distance_is_rejected(cells, memory, monkeypatch):
    result = mg.apsp(ZERO_LOOP.graph())
    monkeypatch.setenv("MPIGRAPH_MEMORY", memory)
    assert_damage_is_rejected(result, "distance", cells)


@pytest.mark.parametrize(("cell", "value"), [((0, 1), 2), ((0, 3), 0), ((0, 3), -1), ((0, 4), 0), ((1, 1), 2)])
def test_a_wrong_predecessor_is_rejected(cell, value):
    result = mg.apsp(ZERO_LOOP.graph(), predecessors=True)
    damage(result.predecessor, cell, value)
    with pytest.raises(mg.VerificationError):
        result.verify()
