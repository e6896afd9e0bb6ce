"""What apsp chooses by itself, and what it refuses to start."""

import pytest
from cases import ZERO_LOOP

import mpigraph as mg


@pytest.mark.parametrize(
    ("recipe", "options", "method"),
    [
        ("dense:n=200", {}, "floyd-pipelined"),
        ("grid:side=50", {}, "elimination"),
        ("random:n=3000,degree=16,weights=none", {}, "bfs"),
        ("grid:side=400", {"source": [7, 5]}, "delta-stepping"),
    ],
)
def test_auto_chooses_the_method_that_suits_the_graph(recipe, options, method):
    result = mg.apsp(mg.read(recipe), keep=False, **options)
    assert result.summary["method"] == method


@pytest.mark.parametrize(
    "options", [{"dtype": "complex"}, {"method": "bfs"}, {"group_size": 2}, {"output": "d.txt"}, {"memory": "lots"}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(mg.InputError):
        mg.apsp(ZERO_LOOP.graph(), **options)


def test_a_matrix_too_large_is_refused_at_once(monkeypatch):
    graph = mg.read("grid:side=300")
    monkeypatch.setenv("MPIGRAPH_MEMORY", "100MB")
    with pytest.raises(mg.InputError, match=r"90,000 × 90,000 .* needs \d+.* GB.* more nodes"):
        mg.apsp(graph, method="floyd")
