"""Reading and writing files: one module for each format."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from mpigraph.errors import InputError


@dataclass(frozen=True)
class Format:
    module: str  # its name in the package `graphs`
    title: str  # what messages call it
    suffixes: tuple[str, ...]

    def load(self) -> Any:
        """The module, with `read(source, options)` and perhaps `write(graph, draft)`."""
        return import_module(f"{__name__}.graphs.{self.module}")


FORMATS = {
    "edges": Format("edgelist", "edge list", (".edges", ".edgelist", ".el", ".e", ".txt", ".csv", ".tsv", ".konect")),
    "matrix": Format("textmatrix", "text matrix", ()),
    "mtx": Format("matrixmarket", "Matrix Market", (".mtx", ".mm")),
    "dimacs": Format("dimacs", "DIMACS", (".gr", ".col", ".clq", ".dimacs")),
    "metis": Format("metis", "METIS", (".graph", ".metis")),
    "tsplib": Format("tsplib", "TSPLIB", (".tsp", ".atsp")),
    "parquet": Format("parquet", "Parquet", (".parquet", ".pq")),
    "npy": Format("npy", "NumPy matrix", (".npy",)),
    "npz": Format("npz", "SciPy sparse matrix", (".npz",)),
    "graphml": Format("graphml", "GraphML", (".graphml",)),
    "gml": Format("gml", "GML", (".gml",)),
    "pajek": Format("pajek", "Pajek", (".net", ".paj", ".pajek")),
    "adjacency": Format("adjacency", "adjacency lists", (".adjlist",)),
    "sif": Format("sif", "SIF", (".sif",)),
    "tntp": Format("tntp", "TNTP", (".tntp",)),
    "phylip": Format("phylip", "PHYLIP triangle", ()),
    "gexf": Format("gexf", "GEXF", (".gexf",)),
    "json": Format("nodelink", "node-link JSON", (".json",)),
    "dl": Format("ucinet", "UCINET DL", (".dl",)),
    "arrow": Format("arrow", "Arrow", (".arrow", ".arrows", ".feather", ".ipc")),
    "omx": Format("omx", "OpenMatrix", (".omx",)),
    "excel": Format("sheet", "workbook", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")),
}

# What a result can be saved as.
TABLE_SUFFIXES = (".csv", ".tsv", ".parquet")
MATRIX_SUFFIXES = (".npy", ".csv", ".tsv", ".omx")
OR_LONG_TABLE = "; or add --long (long=True) for a table of pairs, which may be Parquet"

# What a graph can be converted to, and what the user can agree to lose on the way.
_WRITABLE = ("edges", "mtx", "dimacs", "metis", "parquet", "npz", "npy")
GRAPH_SUFFIXES = tuple(suffix for name in _WRITABLE for suffix in FORMATS[name].suffixes)
LOSSES = ("names", "weights", "direction", "loops", "isolated", "no-through")


def format_of_suffix(suffix: str) -> str | None:
    """The key in FORMATS for a suffix such as ".csv", or None."""
    for name, known in FORMATS.items():
        if suffix.lower() in known.suffixes:
            return name
    return None


def parse_format(name: str | None) -> str | None:
    """The key in FORMATS for a format's name, or for one of its suffixes without the dot."""
    if name is None or str(name).lower() in FORMATS:
        return name and str(name).lower()
    known = format_of_suffix(f".{name}")
    if known is None:
        raise InputError(f"there is no format {name!r}. Choose from {', '.join(FORMATS)}")
    return known
