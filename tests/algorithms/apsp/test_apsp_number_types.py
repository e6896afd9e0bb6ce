"""Distances stay exact in the narrow types that apsp computes in, and in the type that is asked for."""

import numpy as np
import pytest
from cases import Case
from path_checks import WEIGHTED_APSP_METHODS, check_apsp

import mpigraph as mg
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.scope import Scope


def two_steps(first, second):
    return Case(3, [(0, 1, first), (1, 2, second)])


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_sums_are_exact_at_the_limit_of_each_type(method):
    types = set()
    for limit in (2**7, 2**8, 2**15, 2**16, 2**31, 2**32, 2**52, 2**53):
        for half in (limit // 2 - 1, limit // 2):
            case = two_steps(half, half)
            check_apsp(case, case.graph(), method)
            types.add(str(Problem(case.graph(), Scope(np.arange(3))).dtype))
    assert types == {"uint8", "uint16", "uint32", "float64", "uint64"}


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_integers_are_exact_until_they_overflow(method):
    longest = two_steps(2**62, 2**62 - 2)
    check_apsp(longest, longest.graph(), method)
    with pytest.raises(mg.InputError, match="overflows"):
        mg.apsp(two_steps(2**62, 2**62).graph(), method=method, dtype="int64")


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("order", [60, 127, 128, 254, 256])
def test_a_bound_from_searches_is_safe(order, directed):
    # A ring whose longest distance is at uint8's edge, among enough spokes for the bound to be searched for.
    ring = [(v, (v + 1) % order, 1) for v in range(order)]
    spokes = [edge for v in range(order, 300) for edge in ((0, v, 0), (v, 0, 0))]
    case = Case(300, ring + spokes, directed)
    dtype = Problem(case.graph(), Scope(np.arange(300))).dtype
    if order == 60:
        assert dtype == np.uint8
    longest = order - 1 if directed else order // 2
    assert mg.apsp(case.graph()).summary["max_distance"] == longest


@pytest.mark.parametrize(
    ("weight", "dtype"), [(2**53 + 1, "float64"), (2**24 + 1, "float32"), (127, "int8"), (-1, "uint8")]
)
def test_a_type_that_cannot_hold_a_distance_is_refused(weight, dtype):
    with pytest.raises(mg.InputError, match="int64"):
        mg.apsp(Case(2, [(0, 1, weight)]).graph(), dtype=dtype)


def test_fractions_are_not_cut_to_integers():
    with pytest.raises(mg.InputError, match=r"0\.5.*float64"):
        mg.apsp(Case(2, [(0, 1, 0.5)]).graph(), dtype="int32")
