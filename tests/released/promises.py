"""Finding out what a version of mpigraph offers, in the form of promises.json.

That file was printed by this script at commit cd349e8, which kept all that 1c95eb7 had offered. It pins what the manual
promises and no more: neither what `auto` chooses, nor the last bits of a float, nor the wording of a summary.
"""

import contextlib
import hashlib
import inspect
import io
import json
import tempfile
import zipfile
from pathlib import Path

from mpi4py import MPI
from public_names import stand_ins

import mpigraph as mg
from mpigraph.cli.commands import mpigraph as command_line

RAIL = Path(__file__).parents[2] / "examples" / "rail.csv"
GRAPHS = {
    "rail": str(RAIL),
    "cities": str(RAIL.with_name("cities.csv")),
    "ties": "random:n=40,degree=5,weights=1..3",
    "floats": "random:n=40,degree=6,directed=true,weights=0.5..9.5",
    "signed": "dag:n=30,weights=-9..9",
    "matrix": "dense:n=20,weights=1..9",
    "hubs": "kronecker:scale=6,edgefactor=3,weights=none",
    "grid": "grid:side=6,keep=0.8",
}
FLOATS = ("floats", "cities")
WEIGHTED_APSP = "floyd floyd-pipelined squaring dijkstra dijkstra-parallel delta-stepping elimination"
READING = {"rail": ["--undirected"], "cities": ["--points", "--metric", "haversine"]}


def by_methods(command, graphs, methods):
    return [f"{command} {graph} --method {method} -o out.csv" for graph in graphs.split() for method in methods.split()]


# The manual's definitions and tie rules settle each of these answers. Where no method is named, all give the same.
RUNS = [
    *by_methods("apsp", "ties floats signed", WEIGHTED_APSP),
    *by_methods("apsp", "hubs", "bfs"),
    "apsp rail -o out.npy --dtype int32 --predecessors before.npy",
    "apsp ties --source 7 --source 3 -o out.npy --predecessors before.npy --verify",
    "apsp ties --source 7 --target 9 --target 3 -o out.npy",
    "apsp ties --limit 3 --long -o out.csv",
    "apsp rail --pairs rail -o out.csv",
    "apsp matrix -o out.tsv --checkpoint saved",
    "centrality ties --limit 4",
    "centrality floats --incoming",
    *by_methods("sssp", "ties floats matrix", "dijkstra delta-stepping bellman-ford"),
    "sssp signed -o out.csv",
    "sssp rail --source Köln --target Wien -o out.tsv",
    "sssp ties --source 1 --source 2 --limit 3 --no-parents -o out.csv",
    "sssp matrix --source 1 --source 2 --incoming --nearest --method delta-stepping -o out.csv",
    *by_methods("bfs", "hubs grid", "1d 2d llp"),
    *by_methods("mst", "rail ties floats matrix cities", "prim boruvka"),
    *by_methods("components", "hubs grid", "forest-merge pointer-jumping contraction label-propagation"),
    "components floats --strong -o out.csv",
    *by_methods("toposort", "signed", "layers dfs"),
    *(f"{command} {graph} -o out.csv" for command in ("dfs", "cycle", "bipartite") for graph in ("hubs", "signed")),
    *(
        f"betweenness grid --method {method}"
        for method in ("elimination", "dijkstra", "floyd-pipelined", "distributed")
    ),
    "betweenness hubs --method bfs --edges --normalized --limit 3",
    *(f"pagerank ties --method {method} --source 3 --iterations 30" for method in ("1d", "2d")),
    "info rail",
    *(f"convert ties out.{suffix} --drop names" for suffix in ("edges", "csv", "tsv", "e", "mtx", "gr", "col")),
    *(f"convert ties out.{suffix} --drop names" for suffix in ("graph", "npy", "npz")),
    "convert rail out.mtx --drop names",
]
# Of these the manual promises only the keys, since their values are measured or drawn at random.
OTHER_RUNS = [
    "doctor",
    "plan grid --command bfs",
    "bfs grid --profile",
    "mis ties --seed 3",
    "color ties",
    "betweenness ties --samples 5",
]
UNPROMISED = ("method", "reading", "ranks", "seconds", "traffic", "peak_memory", "oversubscribed")


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, None if each.default is each.empty else repr(each.default)] for each in listed]


def functions():
    own = {name: parameters(getattr(mg, name)) for name in mg.__all__ if inspect.isfunction(getattr(mg, name))}
    return own | {f"csgraph.{function.__name__}": parameters(function) for function in stand_ins()}


def classes():
    named = {name: getattr(mg, name) for name in mg.__all__ if inspect.isclass(getattr(mg, name))}
    return {
        name: [base.__name__ for base in kind.__mro__[1:] if base.__name__ != "ABC"] for name, kind in named.items()
    }


def objects():
    """The attributes that the manual names, and each method's parameters."""
    graph, cyclic = mg.read("dag:n=9"), mg.CycleError("", [0])
    shared = "summary verify save to_table clear_checkpoint "
    attributes = {
        "graph": (graph, "vertex_count edge_count directed weighted vertices"),
        "array": (graph.vertices, "local start stop shape dtype gather allgather"),
        "cycle error": (cyclic, "cycle"),
        "apsp": (mg.apsp(graph), shared + "distance sources targets predecessor path"),
        "long apsp": (mg.apsp(graph, long=True), shared + "source target distance"),
        "betweenness": (mg.betweenness(graph, edges=True), shared + "betweenness source target"),
        "pagerank": (mg.pagerank(graph), shared + "pagerank"),
        "centrality": (mg.centrality(graph), shared + "reached eccentricity closeness harmonic"),
        "sssp": (mg.sssp(graph), shared + "distance parent nearest path distance_of"),
        "bfs": (mg.bfs(graph), shared + "distance parent nearest path distance_of"),
        "mst": (mg.mst(graph), shared + "source target weight linkage"),
        "components": (mg.components(graph), shared + "component"),
        "toposort": (mg.toposort(graph), shared + "order layer"),
        "dfs": (mg.dfs(graph), shared + "discovered finished parent"),
        "priority_first": (
            mg.priority_first(graph, lambda _, weights, __: weights),
            shared + "visited priority parent",
        ),
        "cycle": (mg.cycle(graph), shared + "cycle"),
        "bipartite": (mg.bipartite(graph), shared + "cycle side"),
        "mis": (mg.mis(graph), shared + "member"),
        "color": (mg.color(graph), shared + "color"),
        "reachable": (mg.reachable(graph), shared + "value"),
        "info": (mg.info(graph), "summary"),
    }
    found = {}
    for title, (instance, names) in attributes.items():
        for name in names.split():
            attribute = getattr(instance, name)
            found[f"{title}.{name}"] = parameters(attribute) if inspect.ismethod(attribute) else []
    return found


def options():
    """For each command and option: how many values it takes, whether it repeats, and its choices."""
    found = {}
    for name, command in ({"mpigraph": command_line} | command_line.commands).items():
        for option in command.params:
            takes = "flag" if getattr(option, "is_flag", False) else "values" if option.multiple else "value"
            for spelling in option.opts + option.secondary_opts:
                found[f"{name} {spelling}"] = [takes, *map(str, getattr(option.type, "choices", ()))]
    return found


def summary_of(line, folder):
    """Run a command line in a folder. Every rank gets the summary."""
    words = [GRAPHS.get(word, word) for word in line.split()] + ["--json"]
    words += READING.get(next(iter(line.split()[1:]), None), [])
    printed = io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stdout(printed):
        command_line.main(words, standalone_mode=False)
    return MPI.COMM_WORLD.bcast(printed.getvalue() and json.loads(printed.getvalue()))


def keys_of(summary):
    inner = [f"{key}.{name}" for key, value in summary.items() if isinstance(value, dict) for name in value]
    return [*summary, *inner]


def contents_of(file):
    """Of an archive, only its members' names and bytes, as the headers around them differ between Python's releases."""
    if file.suffix != ".npz":
        return file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        return b"".join(name.encode() + archive.read(name) for name in archive.namelist())


def outcome(line, folder):
    """The summary's promised values, and a digest of each file written. Of a file of floats, only its name."""
    summary = summary_of(line, folder)
    files = [file for file in sorted(Path(folder).iterdir()) if file.is_file()]
    has_floats = line.split()[1] in FLOATS
    digests = {file.name: has_floats or hashlib.sha256(contents_of(file)).hexdigest()[:16] for file in files}
    return {key: value for key, value in summary.items() if key not in UNPROMISED} | digests


if __name__ == "__main__":
    promises = {"functions": functions(), "classes": classes(), "objects": objects(), "options": options()}
    with tempfile.TemporaryDirectory() as scratch:
        promises["keys"] = {line: keys_of(summary_of(line, scratch)) for line in OTHER_RUNS}
        promises["runs"] = {line: outcome(line, tempfile.mkdtemp(dir=scratch)) for line in RUNS}
    sections = []
    for section, entries in promises.items():
        lines = (f"  {json.dumps(key, ensure_ascii=False)}: {json.dumps(entries[key])}" for key in entries)
        sections.append(f' "{section}": {{\n' + ",\n".join(lines) + "\n }")
    print("{\n" + ",\n".join(sections) + "\n}")
