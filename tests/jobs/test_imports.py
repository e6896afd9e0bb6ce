"""The package keeps its shape. Imports inside functions count too."""

import ast
from itertools import starmap, takewhile
from operator import eq

import networkx as nx
from launching import ROOT

LAYERS = [
    "kernels",
    "parallel",
    "workers",
    "graph",
    "engine",
    "readings",
    "interop",
    "formats",
    "reports",
    "algorithms",
    "programs",
    "planning",
    "compat",
    "cli",
]


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def import_graph():
    sources = {module_name(path): path for path in (ROOT / "mpigraph").rglob("*.py")}
    graph = nx.DiGraph()
    for module, path in sources.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            graph.add_edges_from((module, target) for target in imported_by(node, sources) if target in sources)
    return graph


def imported_by(node, modules):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        names = [f"{node.module}.{alias.name}" for alias in node.names]
        return [name if name in modules else node.module for name in names]
    return []


def layer_of(module):
    """None for the few files that stand beside the layers, such as errors.py."""
    package = module.removeprefix("mpigraph.").partition(".")[0]
    return LAYERS.index(package) if package in LAYERS else None


def test_imports_point_downward():
    layered = [edge for edge in import_graph().edges if None not in map(layer_of, edge)]
    upward = [(importer, imported) for importer, imported in layered if layer_of(importer) < layer_of(imported)]
    assert layered
    assert upward == []


def test_no_files_import_each_other_in_a_circle():
    graph = import_graph()
    assert graph.number_of_edges() > 500
    assert next(nx.simple_cycles(graph), None) is None


def sibling_folders(importer, imported):
    """The two folders, side by side in a third, that hold these modules; or None if one folder lies in the other."""
    one, other = (module.split(".") for module in (importer, imported))
    depth = len(list(takewhile(bool, map(eq, one, other)))) + 1
    folders = [".".join(parts[:depth]) for parts in (one, other)]
    are_folders = all((ROOT / folder.replace(".", "/")).is_dir() for folder in folders)
    return tuple(folders) if are_folders and min(len(one), len(other)) >= depth else None


def test_no_folders_import_each_other_in_a_circle():
    graph = nx.DiGraph(filter(None, starmap(sibling_folders, import_graph().edges)))
    assert graph.has_edge("mpigraph.algorithms.sssp", "mpigraph.algorithms.bfs")
    assert next(nx.simple_cycles(graph), None) is None
