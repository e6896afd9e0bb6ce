"""`doctor --compile` leaves nothing for common runs to compile."""

from pathlib import Path

import pytest
from launching import ROOT, finish, start, summary

from mpigraph.kernels.cache import roots

# Every Python process runs this as it starts. To see which kernels they ask for is far quicker than to empty the cache.
NOTING_KERNELS = """
import os, sys

def note(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".kernel"):
        with open(os.environ["KERNEL_LIST"], "a") as kernels:
            kernels.write(f"{arguments[0]}\\n")

sys.addaudithook(note)
"""


def noting_kernels_in(file):
    Path("hook").mkdir(exist_ok=True)
    Path("hook/sitecustomize.py").write_text(NOTING_KERNELS)
    return {"PYTHONPATH": str(Path("hook").absolute()), "KERNEL_LIST": str(Path(file).absolute())}


def kernels_in(file):
    return {Path(line).name for line in Path(file).read_text().splitlines()}


@pytest.mark.long
@pytest.mark.timeout(900)
def test_after_doctor_has_compiled_common_runs_compile_nothing():
    assert finish(start(0, "doctor", "--compile", env=noting_kernels_in("compiled")), patience=800).returncode == 0
    compiled = kernels_in("compiled")
    assert len(compiled) > 100
    assert compiled <= {file.name for root in roots() for file in root.glob("*/*.kernel")}

    noting = noting_kernels_in("needed")
    rail = ROOT / "examples/rail.csv"
    for ranks in (0, 2):
        summary(ranks, "sssp", rail, "--undirected", "--target", "Wien", "-o", "routes.csv", env=noting)
        summary(ranks, "apsp", "grid:side=40", env=noting)
        summary(ranks, "bfs", "kronecker:scale=12", env=noting)
        summary(ranks, "betweenness", "grid:side=30,weights=none", env=noting)
    needed = kernels_in("needed")
    assert len(needed) > 30
    assert needed - compiled == set()
