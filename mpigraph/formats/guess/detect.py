"""Telling a file's format: by content where that is decisive, and by name where it is not."""

import re
from itertools import islice

from mpigraph.formats import FORMATS, format_of_suffix
from mpigraph.formats.guess.matrixlayout import is_matrix
from mpigraph.formats.guess.table import sniff
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.head import TextSource

_MAGIC = {b"\x93NUMPY": "npy", b"PAR1\x15": "parquet", b"PK\x03\x04": "npz"}
_OPENINGS = {
    "mtx": r"%+\s*matrixmarket\s",
    "graphml": r"<(\?xml|graphml|!--)",
    "gml": r"((creator|version)\s.*\n\s*)*graph\s*\[",
    "pajek": r"(%.*\n\s*)*\*(vertices|network)\s",
    "tsplib": r"(?=(.*\n)*dimension\s*:)(name|type|comment|dimension)\s*:",
}


def detect(source: TextSource, options: ReadOptions) -> str:
    by_name = format_of_suffix(source.suffix)
    if found := next((name for magic, name in _MAGIC.items() if source.magic.startswith(magic)), None):
        return found
    if by_name in _MAGIC.values() and b"\0" in source.magic:
        return str(by_name)  # damaged, as its reader will say
    opening = "\n".join(line.text.strip()[:200] for line in islice(source.head.content("#"), 30)) + "\n"
    if found := next((name for name, pattern in _OPENINGS.items() if re.match(pattern, opening, re.IGNORECASE)), None):
        return found
    if by_name in ("graphml", "gml"):
        return by_name
    is_konect = re.match(r"\s*%\s*(sym|asym|bip)\b", "".join(line.text for line in islice(source.head.content(""), 1)))
    if options.columns is not None or options.vertices is not None or is_konect:
        return "edges"
    if _is_dimacs(source, named=by_name == "dimacs"):
        return "dimacs"
    if by_name in ("mtx", "tsplib"):
        return by_name
    if options.header is None and FORMATS["metis"].load().recognises(source.head, named=by_name == "metis"):
        return "metis"
    return "matrix" if is_matrix(sniff(source.head, options.header), options.header) else "edges"


def _is_dimacs(source: TextSource, *, named: bool) -> bool:
    lines = [line.text.strip().lower() for line in islice(source.head.content("cC#%"), 20)]
    if lines and re.match(r"p\s+[a-z]+\s+\d+\s+\d+$" if not named else r"p\s", lines[0]):
        return True
    if named:
        return any(re.match(r"[ae]\s", line) for line in lines)
    return bool(lines) and all(re.fullmatch(r"a\s+\d+\s+\d+\s+\S+", line) for line in lines)
