from pathlib import Path

import pytest
from launching import ROOT, finish, start, summary


@pytest.mark.long
@pytest.mark.timeout(900)
def test_after_doctor_has_compiled_common_runs_compile_nothing():
    cache = {"MPIGRAPH_CACHE": str(Path("cache").absolute())}
    assert finish(start(0, "doctor", "--compile", env=cache), patience=800).returncode == 0
    kernels = sorted(Path("cache").glob("*/*.kernel"))
    rail = ROOT / "examples/rail.csv"
    for ranks in (0, 2):
        summary(ranks, "sssp", rail, "--undirected", "--target", "Wien", "-o", "routes.csv", env=cache)
        summary(ranks, "apsp", "grid:side=40", env=cache)
        summary(ranks, "bfs", "kronecker:scale=12", env=cache)
        summary(ranks, "betweenness", "grid:side=30,weights=none", env=cache)
    assert len(kernels) > 100
    assert sorted(Path("cache").glob("*/*.kernel")) == kernels
