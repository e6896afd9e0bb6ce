"""SciPy's and NetworkX's own tests, from the installed packages, with mpigraph standing in."""

import os
import re
import subprocess
import sys

import pytest
from launching import ROOT

pytestmark = pytest.mark.long

SCIPY_TESTS = ["shortest_path", "spanning_tree", "connected_components", "traversal"]
NETWORKX_TESTS = [
    "shortest_paths",
    "components",
    "tests.test_distance_measures",
    "tests.test_dag",
    "tests.test_core",
    "tests.test_cluster",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_harmonic_centrality",
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_betweenness_centrality_subset",
    "community.tests.test_leiden",
    "link_analysis.tests.test_pagerank",
    "tree.tests.test_mst",
    "bipartite.tests.test_basic",
]
EXCUSED = "test_topological_sort6"  # it changes a graph between generations, and expects an error


def run_suite(plugin, modules, *options, **variables):
    path = os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
    words = [sys.executable, "-m", "pytest", "-q", "-p", plugin, "-p", "no:cacheprovider", *options, "--pyargs"]
    env = os.environ | variables | {"PYTHONPATH": path}
    suite = subprocess.run([*words, *modules], capture_output=True, text=True, env=env, timeout=290)
    assert suite.returncode == 0, suite.stdout[-5000:] + suite.stderr
    return suite.stdout


def test_scipys_own_tests_pass_with_our_functions():
    report = run_suite("swapped_into_scipy", [f"scipy.sparse.csgraph.tests.test_{name}" for name in SCIPY_TESTS])
    assert int(re.search(r"swapped 11 functions, which had (\d+) calls", report)[1]) > 200


def test_networkxs_own_tests_pass_with_our_backend():
    modules = [f"networkx.algorithms.{name}" for name in NETWORKX_TESTS]
    variables = {"NETWORKX_TEST_BACKEND": "mpigraph", "NETWORKX_FALLBACK_TO_NX": "True"}
    report = run_suite("counted_in_networkx", modules, "-k", f"not {EXCUSED}", **variables)
    print(report.splitlines()[-3:])
    assert int(re.search(r"(\d+) tests reached mpigraph", report)[1]) > 700
    assert "never reached: []" in report
