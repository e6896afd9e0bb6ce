"""Formats that mpigraph does not read. Several would pass for an edge list, so they are known and refused by name."""

import re

from mpigraph.errors import InputError
from mpigraph.readings.opening import Opening

_SAMPLE_BYTES = 1 << 16

_AS_EDGES = "Export it as an edge list or as GraphML"
_BINARY = {
    b"MATLAB ": ("a MATLAB file", "Load it with scipy.io.loadmat, and use mg.from_scipy or save it with save_npz"),
    b"\x89HDF\r\n": (
        "an HDF5 file",
        "Load it with h5py or pandas, and save the edges as Parquet; or if it is OpenMatrix, name it .omx",
    ),
}

# How each begins, without its blank lines, and in small letters.
_OPENINGS = {
    "a Graphviz DOT file": r"((//|#).*\n|/\*(?s:.*?)\*/\s*)*(strict\s+)?(di)?graph\b[^\n{\[]*\s*\{",
    "a SteinLib file": r"33d32945\s|section\s+(comment|graph)\n",
    # Vertices from 1 with their labels, a line of nothing but "#", and the edges.
    "a Trivial Graph Format (TGF) file": r"[01]( +[^\d\s].*)?\n(\d+( +[^\d\s].*)?\n)*#\n\d+\s+\d",
    # "# name" above each vertex's neighbours, which have a weight or nothing after them.
    "an LGL file": r"(# \S+\n([^#\d\s]\S*(\s[\d.e+-]+)?\n|\d+\n)+){2}",
}
_SUFFIXES = {".tgf": "a Trivial Graph Format (TGF) file", ".lgl": "an LGL file"}


def refuse_foreign_binary(origin: str, first_bytes: bytes) -> None:
    for signature, (title, remedy) in _BINARY.items():
        if first_bytes.startswith(signature) and b"\0" in first_bytes:
            raise InputError(f"{origin} is {title}, which mpigraph does not read. {remedy}")


def refuse_foreign_text(opening: Opening, suffix: str) -> None:
    lines = list(filter(None, map(str.strip, opening.data[:_SAMPLE_BYTES].decode("utf-8-sig", "replace").splitlines())))
    text = "\n".join(lines).lower() + "\n"
    title = next((title for title, pattern in _OPENINGS.items() if re.match(pattern, text)), None)
    if title is None and any(line.startswith("#") for line in lines):  # both of these formats have such lines
        title = _SUFFIXES.get(suffix)
    if title is not None:
        remedy = f"{_AS_EDGES}; or if it is something else, say what with --format"
        raise InputError(f"{opening.how.origin} is {title}, which mpigraph does not read. {remedy}")
