import pytest
from cases import EMPTY, TIES, TWO_CYCLES, random_cases
from judging import checked, damage, rows_of

import mpigraph as mg
from mpigraph.algorithms.measure import MEASURES


def test_the_table_joins_those_of_the_commands(any_comm):
    names = [name for name in MEASURES if name not in ("diameter", "strong-components")]
    for case in [EMPTY, *random_cases(3, TIES)]:
        result = checked(mg.measure, case, any_comm, with_=names)
        alone = {name: getattr(mg, name)(result.graph) for name in names}
        tables = zip(*map(rows_of, alone.values()), strict=True)
        assert rows_of(result) == [{title: row[title] for row in rows for title in row} for rows in tables]
        assert all(result.summary[name].items() <= alone[name].summary.items() for name in names)


def test_strong_components_the_diameter_and_arguments():
    graph = TWO_CYCLES.graph()
    result = mg.measure(
        graph, {"components": {}, "Strong-Components": None, "diameter": {}, "pagerank": {"damping": 0}}
    )
    assert rows_of(result)[4] == {"vertex": 4, "component": 0, "strong_component": 3, "pagerank": pytest.approx(0.2)}
    assert (result.summary["strong_components"]["components"], result.summary["diameter"]["diameter"]) == (2, 4)


def test_the_seed_is_passed_on():
    graph = mg.read("grid:side=12")
    assert rows_of(mg.measure(graph, "communities", seed=3)) == rows_of(mg.communities(graph, seed=3))


@pytest.mark.parametrize("asked", ["degrees,corse", [], {"betweenness": {"edges": True}}])
def test_refusals(asked):
    with pytest.raises(mg.InputError, match=r"Choose from degrees|edges"):
        mg.measure(TWO_CYCLES.graph(), asked)


def test_each_result_is_verified():
    result = mg.measure(TWO_CYCLES.graph(), "degrees,cores")
    damage(result.results["cores"].core, 4, 2)
    with pytest.raises(mg.VerificationError):
        result.verify()
