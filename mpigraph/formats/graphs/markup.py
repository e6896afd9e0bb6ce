"""GraphML, GML and Pajek, through NetworkX. They cannot be entered in the middle, so rank 0 reads them whole."""

import re
import warnings
from typing import Any

from mpigraph.errors import InputError, optional
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.graph.graph import Graph
from mpigraph.interop.networkx_graphs import graph_from_networkx

_WEIGHT_KEYS = ("weight", "value", "cost", "distance", "length")


def read(source: Source, options: ReadOptions) -> Graph:
    team, graph, key = source.team, None, None
    with source.reading(damage=(Exception,)), warnings.catch_warnings(action="ignore"):  # NetworkX raises anything
        if team.is_root:
            nx = optional("networkx", f"reading {source.name}")
            graph = {"graphml": _graphml, "gml": _gml, "pajek": _pajek}[str(options.format)](nx, _text(source))
            if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", str(node)) for node in graph):
                graph = nx.relabel_nodes(graph, int)
            key = _weight_key(source, options, {key for *_, data in graph.edges(data=True) for key in data})
            for *_, data in graph.edges(data=True):
                if isinstance(data.get(key), str):  # as some tools store numbers
                    data[key] = _number(data[key])
    return graph_from_networkx(team, graph, key, options.rules, source.name)


def _number(text: str) -> int | float:
    return int(text) if text.strip().lstrip("+-").isdigit() else float(text)


def _text(source: Source) -> str:
    data = b"".join(source.text_blocks())
    declared = None if source.encoding else re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    try:
        return data.decode(declared[1].decode() if declared else "utf-8-sig")
    except UnicodeDecodeError:
        source.team.note(f"{source.name} is not UTF-8, and is read as cp1252; --encoding overrides")
        return data.decode("cp1252")


def _weight_key(source: Source, options: ReadOptions, keys: set[str]) -> str | None:
    if options.columns is not None:
        if (key := "".join(options.columns[2:])) and key not in keys:
            raise InputError(f"no edge of {source.name} has {key!r}. They have {sorted(keys)}; correct --columns")
        return key or None
    found = next((key for name in _WEIGHT_KEYS for key in sorted(keys) if key.lower() == name), None)
    if keys - {"id"} and str(found).lower() != "weight" and not options.rules.unweighted:
        reading = f"{found!r} is read as the weight" if found else "no attribute is read as a weight"
        source.team.note(f"{source.name}: {reading}; --columns source,target,NAME picks one")
    return found


def _graphml(nx: Any, text: str) -> Any:
    if "graphml" not in text[:4096]:
        raise InputError("this XML is not GraphML. Export the graph as GraphML, GML or an edge list")
    graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
    for *_, data in graph.edges(data=True):
        data.update(graph.graph.get("edge_default", {}) | data)
    return graph


def _gml(nx: Any, text: str) -> Any:
    # NetworkX would read 1e-05 as 1, followed by a key.
    text = re.sub(r'"[^"]*"|(\s[-+]?\d+)([eE][-+]?\d+)\b', lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0], text)
    # Many published files repeat an edge without declaring themselves multigraphs.
    text = re.sub(r"(?m)^\s*multigraph\s+\d\s*$", "", text)
    graph = nx.parse_gml(re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1), label=None)
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _pajek(nx: Any, text: str) -> Any:
    """Into a NetworkX graph, but not by its parser, which takes a second section of edges for more of the first."""
    lines = [line.strip() for line in text.splitlines() if line.strip()[:1] not in "%"]
    _, *parts = re.split(r"(?m)^\*(\w+)(.*)$", "\n".join(lines))
    sections = [(kind.lower(), rest, body.split("\n")[1:]) for kind, rest, body in zip(*[iter(parts)] * 3, strict=True)]
    sizes, rows = next((rest.split(), rows) for kind, rest, rows in sections if kind == "vertices")
    count, second_mode = int(sizes[0]), 1 + int("".join(sizes[1:2]) or 0)
    if count > 64 * len(text):
        raise ValueError(f"it declares {count:,} vertices, far more than it mentions")
    labels = {row[1]: row[2] or row[3] for row in (re.match(r'(\d+)\s+(?:"([^"]+)"|(\S+))', r) for r in rows) if row}
    ids = [str(number) for number in range(1, count + 1)]
    graph, undirected = nx.MultiDiGraph(), []
    graph.add_nodes_from(ids)
    for kind, _, rows in sections:
        if kind in ("arcslist", "edgeslist"):
            rows = [f"{row.split()[0]} {other}" for row in filter(None, rows) for other in row.split()[1:]]
        elif kind == "matrix":
            rows = [
                f"{u} {v} {w}"
                for u, row in enumerate(rows, 1)
                for v, w in enumerate(row.split(), second_mode)
                if float(w)
            ]
        elif kind not in ("arcs", "edges"):
            continue
        edges = [(u, v, {"weight": rest[0]} if rest else {}) for u, v, *rest in map(str.split, filter(None, rows))]
        if kind.startswith("edges"):
            undirected += edges
        else:
            graph.add_edges_from(edges)
    if graph.number_of_edges():
        undirected += [(v, u, data) for u, v, data in undirected if u != v]
    else:
        graph = nx.MultiGraph(graph)
    graph.add_edges_from(undirected)
    if len(graph) > count:
        raise ValueError(f"an edge names a vertex outside 1 to {count}")
    names = {i: labels.get(i, i) for i in ids}
    return nx.relabel_nodes(graph, names) if len(set(names.values())) == count else graph
